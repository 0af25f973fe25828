/* Weight constraints, as gates in the sense of gates.h. */
#pragma once

#include "ground/weights.h"
#include "search/solver/engine.h"

typedef struct {
    Lit literal;
    int64_t weight;
} WeightedLit;

typedef LIST(WeightedLit) WeightedLits;

/* Sums whose weights total less can be added to each other, and so be budgets. */
#define MODERATE_WEIGHT (INT64_C(1) << 60)

typedef struct {
    WeightedLits terms;
    int64_t capacity;
    bool has_total; /* the terms are not normalised, and include a set from `totals` */
} LimitedSum;

/* The sums that are put off until the rest of the program shows which terms exclude each other. */
typedef struct LongSums {
    Pool *pool;
    LIST(LimitedSum) limited;
    Words totals; /* sets of variables of which exactly one holds, each ended by 0 */
} LongSums;

/* Whether these positive weights total less than MODERATE_WEIGHT. */
bool weights_are_moderate(const WeightedLits *terms);

/* The weights of the true terms must not exceed `capacity`. Overwrites `terms`. */
void weights_add_at_most(Engine *engine, WeightedLits *terms, int64_t capacity);

/* Rewrites a sum to positive weights on distinct open variables, heaviest first. Gives the
 * constant that was split off. */
int64_t weights_normalise(const Engine *engine, WeightedLits *terms);

/* Whether the weights of the true literals sum to between `lower` and `upper` inclusive. The sum
 * of their magnitudes must be below 2^62. Overwrites `terms`. */
Lit gate_between(Engine *engine, WeightedLits *terms, int64_t lower, int64_t upper, Lit output);

/* Lets at most one of these literals hold. They are of distinct variables, and ascend. */
void weights_add_at_most_one(Engine *engine, const Lit *literals, uint32_t count);
