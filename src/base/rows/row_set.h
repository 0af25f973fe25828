/* Some rows of a batch, as bits. Choosing rows this way needs neither branches nor stores whose
 * address depends on the data, and so it vectorises. */
#pragma once

#include "base/rows/rows.h"

enum { ROW_SET_WORD_ROWS = 64 };

/* Only the words that cover `row_count` rows count; the last has no further bits. */
typedef struct {
    size_t row_count;
    uint64_t words[BATCH_ROWS / ROW_SET_WORD_ROWS];
} RowSet;

RowSet row_set_all(size_t row_count);

static inline bool row_set_has(const RowSet *set, size_t row) {
    return set->words[row / ROW_SET_WORD_ROWS] >> row % ROW_SET_WORD_ROWS & 1;
}

static inline void row_set_add(RowSet *set, size_t row) {
    set->words[row / ROW_SET_WORD_ROWS] |= (uint64_t)1 << row % ROW_SET_WORD_ROWS;
}

static inline void row_set_remove(RowSet *set, size_t row) {
    set->words[row / ROW_SET_WORD_ROWS] &= ~((uint64_t)1 << row % ROW_SET_WORD_ROWS);
}

/* Keeps the rows whose cell in `column` is `value`, or else those where it is not. */
void row_set_keep_value(RowSet *set, const Value *column, Value value, bool is_equal);

/* Keeps the rows whose two cells, as words, are in an order that `orderings` has the bit for:
 * 1 for less, 2 for equal, 4 for greater. */
void row_set_keep_order(RowSet *set, const Value *left, const Value *right, unsigned orderings);

void row_set_intersect(RowSet *set, const RowSet *other);
void row_set_subtract(RowSet *set, const RowSet *other);

size_t row_set_size(const RowSet *set);

/* Lists the rows in ascending order, and gives their number. */
size_t row_set_list(const RowSet *set, uint32_t *rows);

/* Copies the rows' cells to the start of `to`, which may be `from`. */
void row_set_gather(const RowSet *set, const Value *from, Value *to);
