#include "run/load/link_rows.h"

#include <assert.h>
#include <string.h>

void input_batch_start(InputBatch *rows, const InputTable *input, const Batch *batch) {
    assert(batch->count <= BATCH_ROWS && batch->width <= MAX_INPUT_WIDTH);
    rows->input = input;
    rows->batch = batch;
    memset(rows->is_known, 0, batch->width);
}

RowSet link_chosen_rows(const InputBatch *rows, const InputLink *link) {
    RowSet set = row_set_all(rows->batch->count);
    if (link->condition >= 0) {
        row_set_keep_value(&set, rows->batch->columns[link->condition], rows->input->truth, true);
    }
    return set;
}

void link_keep_filled(InputBatch *rows, const InputLink *link, unsigned first, unsigned end,
                      RowSet *set) {
    assert(end <= link->width);
    for (unsigned column = first; column < end; column++) {
        unsigned place = link->columns[column];
        if (!rows->is_known[place]) {
            rows->is_known[place] = true;
            rows->filled[place] = row_set_all(rows->batch->count);
            row_set_keep_value(&rows->filled[place], rows->batch->columns[place], VALUE_UNDEFINED,
                               false);
        }
        row_set_intersect(set, &rows->filled[place]);
    }
}

/* The functions after `with` share their key with the directive's first symbol, which speaks. */
bool link_needs_column(const InputLink *link, unsigned column) {
    return link->directive->kind == LINK_PLAIN && column < link->arity &&
           link->directive->columns[column].presence != PRESENCE_OPTIONAL;
}

RowSet link_skipped_rows(InputBatch *rows, const InputLink *link) {
    RowSet skipped = link_chosen_rows(rows, link);
    RowSet complete = skipped;
    for (unsigned column = 0; column < link->arity; column++) {
        if (link_needs_column(link, column)) {
            link_keep_filled(rows, link, column, column + 1, &complete);
        }
    }
    row_set_subtract(&skipped, &complete);
    return skipped;
}

Batch link_gather(const InputBatch *rows, const InputLink *link, unsigned width, const RowSet *set,
                  LinkRoom *room) {
    assert(width <= link->width);
    size_t count = row_set_size(set);
    for (unsigned column = 0; column < width; column++) {
        room->columns[column] = rows->batch->columns[link->columns[column]];
        if (count > 0 && count < rows->batch->count) {
            Value *kept = room->values + (size_t)column * BATCH_ROWS;
            row_set_gather(set, room->columns[column], kept);
            room->columns[column] = kept;
        }
    }
    return (Batch){room->columns, width, count};
}
