/* Totals under a second edge whose terms do not ascend with those of the first, as the ends of
 * spans do not with their starts.
 *
 * A sweep along the first edge adds each element as it passes it. Each key has a Fenwick tree over
 * its elements in the order of the second edge, which gives a group those that pass that one too.
 */
#pragma once

#include "eval/aggregate/sweep.h"

typedef struct {
    const Sweep *sweep;
    Rows by_second; /* the elements' keys and second edge, sorted, and then each one's row */
    size_t *places; /* by element: where it is in that list */
    Accumulator *trees;
} Dominance;

/* Fills in all but `sweep`, whose window has two edges. Clear it even after a failure. */
MUST_CHECK Status dominance_build(Dominance *dominance);
void dominance_clear(Dominance *dominance);

/* `key` is the stretch of all elements with the key of the added ones, or of the group. */
void dominance_add(const Dominance *dominance, RowStretch key, RowStretch added);
Accumulator dominance_total(const Dominance *dominance, RowStretch key, size_t group);
