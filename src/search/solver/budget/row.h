/* A sum as a weight for each alternative of the groups. */
#pragma once

#include "search/solver/budget/groups.h"
#include "search/solver/weights.h"

typedef struct {
    uint32_t index;
    int64_t weight;
} Coefficient;

typedef LIST(Coefficient) Coefficients;

/* Of the sums of the weights that are taken. */
typedef struct {
    int64_t least, most;
    int64_t stride;    /* any two differ by a multiple of it */
    int64_t magnitude; /* no partial sum passes it */
} RowRange;

typedef struct {
    Coefficients entries; /* by ascending alternative; those of weight 0 are left out */
    int64_t constant;     /* the part of the sum that no choice changes */
    RowRange range;
    int64_t capacity; /* for the entries alone, where the sum is limited */
} BudgetRow;

typedef LIST(BudgetRow) BudgetRows;

/* The open variables of the terms are in the groups. `weights` has a zero for each alternative,
 * also afterwards. */
BudgetRow row_from_terms(Engine *engine, Pool *scratch, const ChoiceGroups *groups,
                         const WeightedLits *terms, int64_t *weights);

/* Takes a weight for each alternative, and leaves zeros. */
BudgetRow row_from_weights(Pool *scratch, const ChoiceGroups *groups, int64_t *weights);

/* The end of the entries of the group that has the entry at `start`. */
uint32_t row_group_end(const BudgetRow *row, const ChoiceGroups *groups, uint32_t start);

/* The greatest multiple of the stride from the least sum that is within `bound` and the most. If
 * the least sum is not, one less than that. */
int64_t range_round_down(RowRange range, int64_t bound);
