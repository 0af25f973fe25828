/* Picks from a table's batch the rows and columns that one link takes. */
#pragma once

#include "base/rows/row_set.h"
#include "run/load/input.h"

/* A batch that remembers, for the links after the first, where a column is filled. */
typedef struct {
    const InputTable *input;
    const Batch *batch;
    bool is_known[MAX_INPUT_WIDTH];
    RowSet filled[MAX_INPUT_WIDTH];
} InputBatch;

void input_batch_start(InputBatch *rows, const InputTable *input, const Batch *batch);

/* The rows that pass the link's `if`. */
RowSet link_chosen_rows(const InputBatch *rows, const InputLink *link);

/* Keeps the rows in which the link's columns from `first` up to `end` are not empty. */
void link_keep_filled(InputBatch *rows, const InputLink *link, unsigned first, unsigned end,
                      RowSet *set);

/* Whether it deserves a warning that a row gives no fact because this column is empty. */
bool link_needs_column(const InputLink *link, unsigned column);

/* The chosen rows in which such a column is empty. */
RowSet link_skipped_rows(InputBatch *rows, const InputLink *link);

/* Room for one link's rows of one batch. */
typedef struct {
    Value *values; /* BATCH_ROWS for each of the link's columns */
    Value *columns[MAX_WIDTH];
} LinkRoom;

/* The link's first `width` columns of some rows. They last until the room is used again. */
Batch link_gather(const InputBatch *rows, const InputLink *link, unsigned width, const RowSet *set,
                  LinkRoom *room);
