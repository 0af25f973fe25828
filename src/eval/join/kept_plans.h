/* Keeps the plans for small tables from one run of a program to the next, since making them takes
 * longer than running them.
 *
 * A plan is right for any tables that are read in the same way, whatever they hold; only its speed
 * depends on their contents. So one is lent only where the tables have about their former sizes,
 * and are too small for any contents to make it slow. It is lent to one run at a time. */
#pragma once

#include "eval/evaluator.h"
#include "eval/join/join.h"

/* As plan_new, but takes a kept plan if one suits. `plans` may be NULL. */
MUST_CHECK Status kept_plans_borrow(KeptPlans *plans, const JoinSpec *spec, Plan **plan);

/* Keeps or frees what kept_plans_borrow gave. Its tables need not exist any more. */
void kept_plans_give_back(Plan *plan);
