/* The bounds that an aggregate's groups have yet to pass. A rule whose instances share a group
 * reads the passed ones in place of the aggregate, so that a change costs only the instances that
 * it lets through. */
#pragma once

#include "eval/monotone/queue.h"
#include "eval/transfer.h"

typedef struct {
    int64_t left, right;
} ThresholdNode;

/* Start one with its first five fields. */
typedef struct {
    Context *context;
    Trend trend;
    Relation relation; /* of a value to a bound that it has passed */
    const Table *values;
    Table *passed; /* rows of a group and a bound */

    Table *known;                /* all such rows */
    Rows waiting;                /* those that had not passed when they came */
    VECTOR(ThresholdNode) nodes; /* one for each of those, in a skew heap for each group */
    Table *roots;                /* from a group to its nearest bound's node */
} Thresholds;

/* The caller frees them also after a failure. */
MUST_CHECK Status thresholds_start(Thresholds *thresholds);
void thresholds_free(Thresholds *thresholds);

/* A BatchSink, for one thread at a time, that takes groups with a bound. */
MUST_CHECK Status thresholds_add(void *thresholds, unsigned worker, const Batch *batch);

/* Between passes: finds what the recent values have passed. */
MUST_CHECK Status thresholds_follow(Thresholds *thresholds);
