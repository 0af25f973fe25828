/* Joins by inequalities through a sorted index, where the usual plan would try every pair. */
#pragma once

#include "eval/state.h"

typedef struct RangeJoin RangeJoin;

/* Joins the two sides and indexes them. `*join` is NULL where `usual` is the better plan, or the
 * body or the data allow no other; nothing has been reported then. */
MUST_CHECK Status range_join_new(Evaluator *evaluator, const JoinSpec *spec, const Plan *usual,
                                 RangeJoin **join);

/* Gives the instances that the usual plan does, and lasts as long as the join. */
const Plan *range_join_plan(const RangeJoin *join);

/* Accepts NULL. */
void range_join_free(RangeJoin *join);
