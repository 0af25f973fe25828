/* Some rows of a batch, in rising order. */
#pragma once

#include "base/rows/rows.h"

typedef struct {
    size_t count;
    uint16_t rows[BATCH_ROWS];
} RowList;

/* Appends the rows from `first` up to `end`. */
static inline void row_list_add_range(RowList *list, size_t first, size_t end) {
    uint16_t *out = list->rows + list->count;
    for (size_t row = first; row < end; row++) {
        *out++ = (uint16_t)row;
    }
    list->count += end - first;
}
