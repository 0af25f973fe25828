/* Rows of values, stored by column. */
#pragma once

#include "base/memory/memory.h"
#include "base/value/value.h"

/* The most rows that one stage hands to the next at a time. */
enum { BATCH_ROWS = 1024 };

/* The most columns that a row has. */
enum { MAX_WIDTH = 256 };

/* A view of at most BATCH_ROWS rows that someone else owns. */
typedef struct {
    Value *const *columns;
    unsigned width;
    size_t count;
} Batch;

/* A growable list. Start one as `(Rows){.memory = memory, .width = width}`; the width may be 0. */
typedef struct {
    Memory *memory;
    unsigned width;
    size_t count;
    size_t capacity;
    Value **columns;
} Rows;

/* Makes room for `wanted` rows in all. */
MUST_CHECK Status rows_reserve(Rows *rows, size_t wanted);
MUST_CHECK Status rows_append(Rows *rows, const Batch *batch);
MUST_CHECK Status rows_append_row(Rows *rows, const Value *row);

/* The batch that starts at row `first`; `columns` is room for its `rows->width` pointers. */
Batch rows_batch(const Rows *rows, size_t first, Value **columns);

/* Copies one row to `out`. */
static inline void rows_get(const Rows *rows, size_t row, Value *out) {
    assert(row < rows->count);
    for (unsigned column = 0; column < rows->width; column++) {
        out[column] = rows->columns[column][row];
    }
}

/* Whether the first `count` columns of a row hold `values`. */
static inline bool rows_start_with(const Rows *rows, size_t row, const Value *values,
                                   unsigned count) {
    assert(row < rows->count && count <= rows->width);
    for (unsigned column = 0; column < count; column++) {
        if (rows->columns[column][row] != values[column]) {
            return false;
        }
    }
    return true;
}

/* The end of the run of rows from `first` on that agree in all but their last column. */
size_t rows_key_end(const Rows *rows, size_t first);

/* Leaves the list empty and usable. */
void rows_free(Rows *rows);

/* Empty lists of one width, as one for each worker; NULL when the budget is spent. */
MUST_CHECK Rows *rows_new_lists(Memory *memory, unsigned width, unsigned count);

/* Accepts NULL. */
void rows_free_lists(Rows *lists, unsigned count);
