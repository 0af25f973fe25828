#include "io/read/layout.h"

#include <assert.h>

Status layout_find(Layout *layout) {
    assert(!layout->details);
    layout->first_row = (RecordPosition){layout->input->start, 1, 1};
    for (unsigned i = 0; i < layout->schema->width; i++) {
        layout->positions[i] = i;
    }
    return layout->input->format->find_layout(layout);
}

void layout_clear(Layout *layout) {
    g_clear_pointer(&layout->details, g_free);
}
