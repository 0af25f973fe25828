/* Comparisons of a weighted sum of applications with a constant. */
#pragma once

#include "base/builtin/operator.h"
#include "search/solver/domain.h"

/* Stands for `factor * numbers[i]` while the application has candidate i. */
typedef struct {
    Domain *domain;
    const int64_t *numbers; /* ascending */
    int64_t factor;
} LinearTerm;

typedef struct {
    const LinearTerm *terms; /* of distinct applications, with factors other than zero */
    uint32_t count;
} LinearSum;

/* A gate: every application is defined, and `sum relation bound`. No partial sum and no bound may
 * reach 2^61 in magnitude. */
Lit gate_linear(Engine *engine, LinearSum sum, Relation relation, int64_t bound, Lit output);
