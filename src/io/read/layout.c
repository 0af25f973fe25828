#include "io/read/layout.h"

#include <assert.h>

#include "io/read/row_count.h"

Status layout_find(Layout *layout) {
    assert(!layout->details);
    layout->rows = layout->input->file;
    layout->date_style = layout->options->date_style;
    layout->first_row = (RecordPosition){layout->input->start, 1, 1};
    for (unsigned i = 0; i < layout->schema->width; i++) {
        layout->positions[i] = i;
    }
    TRY(layout->input->format->find_layout(layout));
    return row_count_check_text(layout);
}

void layout_clear(Layout *layout) {
    g_clear_pointer(&layout->details, g_free);
}
