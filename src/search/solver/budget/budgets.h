/* Long sums as budgets. While a program is translated they are only collected. Then each becomes a
 * cap over groups of alternatives, and their linear relaxation refutes them together, bounds the
 * costs, and points search at choices that keep to all of them. */
#pragma once

#include "search/solver/budget/cap.h"
#include "search/solver/objective.h"
#include "search/solver/translation.h"

/* The costs of one priority plus the budgets at their prices. The cap applies where the higher
 * priorities are bounded by their least costs. */
typedef struct {
    Cap *cap;
    RowRange range; /* of the costs */
    int64_t constant;
    int64_t factor, offset; /* turn a bound on the costs into the cap's capacity */
    int64_t guide_cost;     /* in the objective's terms; the least possible, but for the last */
} CostCap;

/* A zeroed one has none. */
typedef struct {
    uint32_t count;
    LIST(CostCap) cost_caps;
    Lits guide; /* the first of each group's alternatives here together keep to all budgets */
    bool is_guide_least; /* nothing costs less at the highest priority */
} Budgets;

/* Attaches the sums that the engine has put off, once everything else is. */
void budgets_attach(Budgets *budgets, Translation *translation, const Objective *objective);

/* On level 0, after the objective's bound has been set. */
void budgets_limit(Engine *engine, Budgets *budgets, const Objective *objective);
