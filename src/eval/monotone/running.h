/* An aggregate that keeps up with its elements as a recursion derives them, and shows the rules its
 * values through its own table.
 *
 * Each function gives STATUS_PROGRAM, with no message, where the data break the proof of monotony.
 */
#pragma once

#include "eval/monotone/queue.h"
#include "eval/transfer.h"

/* When the rules get to see a group's value. */
typedef enum {
    SHOWN_AT_ONCE,
    SHOWN_BEST_FIRST, /* as in Dijkstra's algorithm, so that few are superseded later */
    SHOWN_WHEN_FINAL,
} Showing;

typedef struct {
    Context *context;
    const Symbol *symbol;
    Trend trend;
    Showing showing;
    const Table *groups;
    Table *shown;
    const Table *finals; /* under SHOWN_WHEN_FINAL */

    /* The rest is its own. */
    Table *totals; /* of the elements so far, also for keys that are no groups yet */
    Value empty;   /* the value of no elements */
    BestQueue queue;
    Table *corrections; /* how often each group's value has been superseded */
    Rows taken;         /* room for a batch from the queue */
    size_t pace;        /* rows to take from it at a time */
    size_t shown_count;
    Value frontier;     /* the best value of the last that were taken */
    bool has_gone_back; /* a value has come that is better than that */
} RunningAggregate;

/* The caller has filled in the first fields, and frees it also after a failure. */
MUST_CHECK Status running_start(RunningAggregate *running);
void running_free(RunningAggregate *running);

/* For a merge that keeps the better of two values. */
typedef struct {
    const Store *store;
    Trend trend;
} Betterment;
ValueMerge merge_to_best(const Betterment *betterment);

/* Whether an element may lower a sum. */
typedef enum { ELEMENTS_GROWING, ELEMENTS_OFFSETTING } ElementUse;

/* Takes in rows of the ELEMENTS symbol, on one thread at a time. */
MUST_CHECK Status running_add(RunningAggregate *running, unsigned worker, const Batch *elements,
                              ElementUse use);

/* Between passes: passes on the totals that have changed since the last call. */
MUST_CHECK Status running_show_changes(RunningAggregate *running);

/* A BatchSink, for between passes, that passes on the totals of new groups. */
MUST_CHECK Status running_show_groups(void *running, unsigned worker, const Batch *groups);

/* Shows some of the best values that are waiting. Where that order has failed, it shows them all,
 * and changes to SHOWN_AT_ONCE. */
MUST_CHECK Status running_show_next(RunningAggregate *running);
