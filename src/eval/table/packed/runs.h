/* Rows in ascending order of one column. A *run* is the rows with one value in it. Equal rows lie
 * in one run, so they are found without hashing. */
#pragma once

#include <stdatomic.h>

#include "eval/table/cells.h"

enum { MOST_RUN_ROWS = 256, LONGEST_MEAN_RUN = 16 };

typedef struct {
    unsigned width;
    /* The column that ascends, and then the others in the order in which a run's rows are compared.
     */
    uint16_t columns[MAX_TABLE_WIDTH];
    /* So many of those have told all different rows apart so far, and so are a key. */
    atomic_uint key_width;
} RunOrder;

/* Gives whether some column of the batch ascends in short runs. The `preferred` columns, a flag for
 * each or NULL, come before all others, and one of them must be that column. */
bool runs_find_order(const Batch *batch, const bool *preferred, RunOrder *order);

/* Takes each row that repeats an earlier one out of `fresh`. Gives false if the rows are out of
 * order, or have a run that is too long to compare. Any thread may call it. */
bool runs_drop_repeats(RunOrder *order, const Batch *batch, RowSet *fresh);

/* Whether the flagged columns include that key. */
bool runs_have_key(const RunOrder *order, const bool *is_listed);
