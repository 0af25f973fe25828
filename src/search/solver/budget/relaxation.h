/* Several limited sums taken together, with everything else about the groups left out. What this
 * computes in floating point is only advice: any prices and any choices are sound. */
#pragma once

#include "search/solver/budget/row.h"

typedef struct Relaxation {
    Engine *engine;
    Pool *scratch;
    const ChoiceGroups *groups;
    const BudgetRows *rows;
    uint32_t *column_starts; /* for each alternative, in `columns` */
    Coefficient *columns;    /* by row */
    int64_t *costs;          /* for each alternative */
    int64_t cost_stride;
    const struct Relaxation *higher; /* that of the priority above, or NULL */

    double *prices;     /* for each row: what one more unit of its capacity would save */
    double least_cost;  /* where alternatives may be taken in part */
    uint32_t *choices;  /* for each group: an alternative */
    Words split_groups; /* those that take several in part */
} Relaxation;

/* simplex.c */

/* Sets the prices and choices. Gives false if the rows seem to contradict each other, which the
 * prices then show. */
bool relaxation_solve(Relaxation *relaxation);

/* repair.c */

/* Moves to whole choices within all capacities, at a cost as near to the least as a short local
 * search gets. Gives false if it finds none. */
bool relaxation_repair(Relaxation *relaxation, int64_t *cost);

/* The alternative's cost, plus its weights at their prices. */
static inline double relaxation_price(const Relaxation *relaxation, uint32_t alternative) {
    double price = (double)relaxation->costs[alternative];
    for (uint32_t i = relaxation->column_starts[alternative];
         i < relaxation->column_starts[alternative + 1]; i++) {
        price += relaxation->prices[relaxation->columns[i].index] *
                 (double)relaxation->columns[i].weight;
    }
    return price;
}
