/* Batches that are stretches of one sequence of runs (runs.h). They come from several threads, and
 * so not quite in turn. An ascent puts each in its place, checks that none overlaps another, and
 * finds the equal rows of a run that two of them share. */
#pragma once

#include "base/memory/arena.h"
#include "base/memory/vector.h"
#include "eval/table/lock.h"
#include "eval/table/packed/block.h"
#include "eval/table/packed/runs.h"

typedef struct {
    Value first; /* in the column that ascends, like the next */
    Value last;
    Block *block;
} Stretch;

typedef enum {
    ASCENT_OF_ROWS,
    /* Keeps only the first and the last run of the latest stretches, and so does not grow. A batch
     * that belongs before those does not fit. */
    ASCENT_OF_ENDS,
} AscentKind;

typedef struct {
    Arena blocks;
    Value *room; /* for a batch; NULL until needed */
    char padding[CACHE_LINE];
} AscentWorker;

typedef struct {
    Context *context;
    AscentKind kind;
    RunOrder order;
    bool is_trusted; /* its batches are known to be in order, however small or late */
    Lock lock;
    VECTOR(Stretch) stretches; /* in order */
    size_t row_count;
    bool has_forgotten; /* some stretches, which went up to `floor` */
    Value floor;
    Value *seam; /* room for MOST_RUN_ROWS of each column */
    AscentWorker workers[];
} Ascent;

/* NULL when the budget is spent. */
MUST_CHECK Ascent *ascent_new(Context *context, AscentKind kind, const RunOrder *order);

/* Accepts NULL. */
void ascent_free(Ascent *ascent);

/* From any worker, for a batch that is not empty. If it fits, `fresh` gets the rows that no other
 * has had; if not, none is added. */
MUST_CHECK Status ascent_add(Ascent *ascent, unsigned worker, const Batch *batch, RowSet *fresh,
                             bool *fits);
