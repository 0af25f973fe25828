/* Starting a table in the packed form. */
#include "eval/table/form_change.h"
#include "eval/table/packed/packed.h"

/* In fewer rows, a column often ascends by chance. A bitmap with no more than so many bits for each
 * row is no larger than the blocks, and quicker to look into. */
enum { FEWEST_PACKED_ROWS = 256, MOST_BITS_TO_A_ROW = 32 };

static bool suits_bitmap(const Batch *batch) {
    double cells = 1;
    for (unsigned column = 0; column < batch->width; column++) {
        Span span = SPAN_EMPTY;
        span_add(&span, batch->columns[column], batch->count);
        cells = MIN(cells * (double)range_over(span).extent, (double)RANGE_ENDLESS);
    }
    return cells <= (double)(MOST_BITS_TO_A_ROW * batch->count);
}

Status form_change_to_packed(Contents *contents, bool *done) {
    const Batch *batch = contents->waiting;
    if (!contents->is_bulk || contents->form || contents->schema.has_values ||
        batch->count < FEWEST_PACKED_ROWS || suits_bitmap(batch)) {
        return STATUS_OK;
    }
    TRY(packed_new(contents->schema, batch, &contents->form));
    *done = contents->form != NULL;
    return STATUS_OK;
}
