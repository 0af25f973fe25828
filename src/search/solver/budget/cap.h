/* The propagator for a limited sum over groups. Each group counts with its lightest alternative
 * that is not false, and an alternative for which that leaves no room is false. */
#pragma once

#include "search/solver/budget/row.h"

typedef struct Cap Cap;

/* On level 0, before anything about the groups is propagated. It has no limit yet. */
Cap *cap_new(Engine *engine, const ChoiceGroups *groups, const BudgetRow *row);

/* On level 0: while `guard` holds, the row's entries sum to at most `capacity`. Under one guard the
 * capacity may only fall. */
void cap_limit(Engine *engine, Cap *cap, Lit guard, int64_t capacity);
