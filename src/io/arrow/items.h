/* Up to a batch of consecutive rows of one Arrow column, and their texts. */
#pragma once

#include "base/memory/arena.h"
#include "base/rows/rows.h"
#include "io/arrow/item.h"

typedef struct {
    const ArrowType *type;
    const struct ArrowArray *array;
    size_t count;
    int64_t first;    /* the position of the first row */
    bool has_nulls;   /* may be set where there are none */
    bool is_followed; /* the array is a dictionary, and the rows are at `positions` */
    bool is_broken;   /* an index or offset points outside its buffer */
    bool is_valid[BATCH_ROWS];
    int64_t positions[BATCH_ROWS]; /* always safe to load, even for a null */
} ArrowItems;

/* The rows of a batch's column from `row` on. In a column with a dictionary they are indexes. */
void arrow_items_find(ArrowItems *items, const ArrowType *type, const struct ArrowArray *batch,
                      unsigned column, int64_t row, size_t count);

/* Goes on to the dictionary, if there is one. Gives false where there is nothing to load, and every
 * item is null. */
bool arrow_items_follow(ArrowItems *items);

static inline int64_t arrow_items_position(const ArrowItems *items, size_t row) {
    return items->is_followed ? items->positions[row] : items->first + (int64_t)row;
}

/* Loads integers, counts or, before the dictionary is followed, indexes. A null gives 0. */
void arrow_items_integers(const ArrowItems *items, int64_t *integers);

/* Gives no value to the rows that are null. */
void arrow_items_mask(const ArrowItems *items, Value *values);

/* Follows any dictionary, and gives each item as a file would spell it, padding and all. Only a
 * column of floats needs `faults`, which must start as NULL. */
MUST_CHECK Status arrow_items_texts(ArrowItems *items, Arena *scratch, Text *texts,
                                    const CellFault **faults);
