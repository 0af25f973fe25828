/* The running values of one aggregate, for groups that are numbered from 0.
 *
 * Most counts and sums fit in a word, so a group has one, in units that all groups share. An
 * Accumulator takes whatever else comes. Both are made when first needed: for each thread, or for
 * several together where that would take too much memory. */
#pragma once

#include "base/aggregate/aggregate.h"
#include "base/context.h"
#include "eval/table/table.h"

typedef struct TotalsCopy TotalsCopy;

typedef struct {
    Context *context;
    AggregateKind kind;
    const Table *numbers; /* a function from each group to its number */
    size_t group_count;
    TotalsCopy *copies; /* by worker */
    unsigned copy_count;
} GroupTotals;

/* The table has rows, and must not change until they are freed. */
MUST_CHECK Status totals_start(GroupTotals *totals, Context *context, AggregateKind kind,
                               const Table *numbers);

/* Takes back all that was added. */
void totals_empty(const GroupTotals *totals);

/* Accepts totals that are all zero. */
void totals_free(GroupTotals *totals);

/* Finds the numbers of the groups in the batch's first columns, which must all be known. */
void totals_number_groups(const GroupTotals *totals, const Batch *batch, Value *numbers);

/* On any thread: takes in tuples by their groups' numbers and their weights. */
MUST_CHECK Status totals_add(const GroupTotals *totals, unsigned worker, const Value *numbers,
                             const Value *weights, size_t count);

/* Takes in an accumulator for each group. Threads may do so at once, if for different groups. */
MUST_CHECK Status totals_merge(const GroupTotals *totals, const Value *numbers,
                               const Accumulator *accumulators, size_t count);

/* These two are for any thread, once all is added. The second gives STATUS_DATA, with no message,
 * if the value does not fit. */
Accumulator totals_accumulator(const GroupTotals *totals, size_t number);
MUST_CHECK Status totals_value(const GroupTotals *totals, size_t number, Value *value);
