/* Finds two sides in a body that an inequality joins.
 *
 * A side starts from one atom or read, and takes in all that adds next to no rows to it: tests,
 * functions of its variables, and atoms that it holds a key of. The literals that neither side has
 * are the *rest*, which is joined with the pairs. */
#pragma once

#include "eval/order/side.h"

typedef struct {
    bool *has_literal;
    bool *has_variable;
    GArray *outputs; /* Term: its part of the ties, and then the variables that the rest needs */
} SplitSide;

typedef struct {
    SplitSide inner, outer;
    Ties ties;
    bool *is_rest; /* by literal */
} RangeSplit;

/* Gives false, with nothing to clear, if no two sides have an edge. Where the rest needs nothing of
 * one side, that is the inner one. */
bool range_split_find(Store *store, const JoinSpec *spec, RangeSplit *split);
void range_split_clear(RangeSplit *split);
