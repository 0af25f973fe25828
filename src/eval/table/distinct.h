/* Estimates of how many different combinations some columns of a table hold. */
#pragma once

#include "eval/table/table.h"

enum { REMEMBERED_ESTIMATES = 6 };

typedef struct {
    uint64_t columns; /* their hash */
    size_t row_count; /* when it was made */
    double distinct;
} DistinctEstimate;

/* The latest estimates for one table. Zeroed, it has none. */
typedef struct {
    DistinctEstimate items[REMEMBERED_ESTIMATES];
    unsigned next;
    /* NULL, or a place for each column alone: the planner asks for all of them, again and again. */
    DistinctEstimate *of_columns;
} Estimates;

/* Samples `rows`, unless it did so when there were over half as many. */
double estimate_distinct(Estimates *estimates, Context *context, const Scan *rows, unsigned width,
                         const unsigned *columns, unsigned column_count);
