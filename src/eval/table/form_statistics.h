/* Looks at a table's rows to see which forms would suit them. */
#pragma once

#include "eval/table/dense.h"

/* The rows that a table's next form must hold. */
typedef struct {
    Schema schema;
    Form *form; /* the present one, or NULL */
    size_t row_count;
    const Batch *waiting;  /* rows that are not in it yet; there may be none */
    uint64_t repeating;    /* a bit for each of the first columns that is known to be no key */
    size_t expected_count; /* further rows that are sure to come */
    Filling filling;
} Contents;

static inline size_t contents_size(const Contents *contents) {
    return contents->row_count + contents->waiting->count + contents->expected_count;
}

/* The most bytes that a dense form may take for the rows when it is chosen. */
double dense_allowance(const Contents *contents);

typedef struct {
    bool found;
    bool wide;
    Axis axes[MAX_TABLE_WIDTH]; /* in column order; the caller frees their dictionaries */
} DensePlan;

/* Looks for axes within the allowance, and gives up as soon as the rows seen rule them out. */
MUST_CHECK Status measure_axes(const Contents *contents, DensePlan *plan);

/* Estimates how many slots the masked form of a relation would need for each row. */
MUST_CHECK Status measure_masks(const Contents *contents, double *slots_to_a_row);
