/* A sorted index of the inner side, which gives each outer row its partners.
 *
 * The rows are sorted by their key and one edge, so those that pass both are one stretch. For each
 * other edge there is a tree with the best value of every 4, 16, 64 and so on rows, and the search
 * skips the blocks in which no row can pass. With two edges, as in an overlap, that takes
 * logarithmic time for each pair. */
#pragma once

#include "base/context.h"
#include "eval/join/join.h"
#include "eval/order/ties.h"

typedef struct RangeIndex RangeIndex;

/* Both lists have rows, start with the columns of the ties, and must outlast the index. It changes
 * them. Free the index even after a failure. */
MUST_CHECK Status range_index_new(Context *context, const Ties *ties, Rows *inner, Rows *outer,
                                  RangeIndex **index);
void range_index_free(RangeIndex *index);

/* The pairs, each as the outer and then the inner row's columns after the ties. If the inner rows
 * have no such column, an outer row gives at most one pair. */
JoinFeed range_index_pairs(const RangeIndex *index);
