/* The aggregates that need all of a group's numbers at once, as #median does. */
#pragma once

#include "base/aggregate/aggregate.h"
#include "base/context.h"
#include "base/rows/rows.h"

/* Appends the weights that are numbers to a list of two columns, each after its group. */
MUST_CHECK Status sorted_add(Rows *numbers, const Value *groups, const Value *weights,
                             size_t count);

/* Sorts that list, and fills in each group's value, or NO_TOTAL where it has no number.
 * STATUS_DATA, with no message, if a value does not fit. */
MUST_CHECK Status sorted_totals(Context *context, AggregateKind kind, Rows *numbers, Value *totals,
                                size_t group_count);
