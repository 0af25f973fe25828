/* Starting a table in the packed form, and moving an input to the piled one. */
#include "eval/table/form_change.h"
#include "eval/table/packed/packed.h"
#include "eval/table/packed/pile.h"

/* In fewer rows, a column often ascends by chance. A bitmap with no more than so many bits for each
 * row is no larger than the blocks, and quicker to look into. */
enum { FEWEST_PACKED_ROWS = 256, MOST_BITS_TO_A_ROW = 32 };

/* Fewer or narrower rows are hashed sooner than sorted. */
enum { FEWEST_PILED_ROWS = 1 << 15, FEWEST_PILED_WORDS = 5 };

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
    RunOrder order;
    *done = contents->filling != FILLING_IN_PARTS && !contents->form &&
            !contents->schema.has_values && batch->count >= FEWEST_PACKED_ROWS &&
            !suits_bitmap(batch) && runs_find_order(batch, NULL, &order);
    if (*done) {
        TRY_ALLOCATE(contents->form = (Form *)packed_new(contents->schema, &order));
    }
    return STATUS_OK;
}

Status form_change_to_piled(Contents *contents, bool *done) {
    Schema schema = contents->schema;
    if (contents->filling != FILLING_FROM_INPUT || schema.has_values ||
        contents->row_count < FEWEST_PILED_ROWS) {
        return STATUS_OK;
    }
    bool wide = contents->form->wide || !batch_is_narrow(contents->waiting);
    if (schema.key_width * cell_words(wide) < FEWEST_PILED_WORDS) {
        return STATUS_OK;
    }
    Form *pile;
    TRY(pile_new(schema, &pile));
    return form_change_move(contents, pile, done);
}
