/* The top k: where rules only ask whether a count is below some number, most rows need no sorting.
 *
 *   best(X) :- score(X,S), #count { Y : score(Y,T), T > S } < 10.
 *
 * The tenth best of any sample is a *threshold*. A group that is worse has at least ten elements,
 * so its value is never wanted, and an element that is worse counts only for such groups. */
#pragma once

#include "eval/order/side.h"

#define NO_CAP SIZE_MAX

/* A value of the count from which on no rule that reads it can fire, or NO_CAP. */
size_t top_cap(const Program *program, SymbolId count);

/* The ties have one edge, and `sample` is sorted and holds different tuples. `*thresholds` gives
 * the edge's first column for each key that has `cap` of them. */
MUST_CHECK Status top_thresholds(Context *context, const Ties *ties, const Rows *sample, size_t cap,
                                 Table **thresholds);

/* Lists the rows, of either side, that are no worse than their key's threshold. */
size_t top_select(const Store *store, const Ties *ties, const Table *thresholds, const Batch *batch,
                  uint32_t *selection);
