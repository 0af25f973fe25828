/* Keeps the plans of a recursion from round to round, until the tables' sizes shift. */
#pragma once

#include "eval/access.h"
#include "eval/join/kept_plans.h"

/* The cache owns the plan of a repeated join spec, and the caller gives any other back. See
 * kept_plans_borrow. */
MUST_CHECK Status plan_cache_get(Evaluator *evaluator, const Member *member, Focus focus,
                                 const JoinSpec *spec, Plan **plan);

/* Must come before a table that the plans read is freed. */
void plan_cache_clear(Evaluator *evaluator);
