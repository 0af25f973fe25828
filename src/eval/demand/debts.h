/* What the files of this folder share. */
#pragma once

#include "analyze/rewrite/demand_program.h"
#include "eval/demand/demand.h"

/* The values in some columns of a relation for which all its rows are there. */
typedef struct {
    ColumnMask bound;
    Table *values;
} Seeds;

typedef struct {
    const Stratum *owed_by; /* NULL once it is whole, and while it is being computed */
    bool has_facts;
    GArray *supplied; /* Seeds; or NULL */
} Debt;

struct Demand {
    Evaluator *owner;
    bool *candidates;
    Debt *debts; /* by symbol */
};

/* additions.c: whether all of the stratum's additions are sure to have a result, on the rows that
 * it reads. */
MUST_CHECK Status additions_are_safe(const Demand *demand, const Stratum *stratum, bool *are_safe);

/* ending.c: whether the whole of the stratum is sure to be finite. */
MUST_CHECK Status recursion_ends(const Demand *demand, const Stratum *stratum, bool *ends);

/* One literal of a reader, and the rest of its body. Those that cannot be joined yet are omitted.
 */
typedef struct {
    Evaluator *evaluator;
    const Rule *rule;
    const Access *accesses;
    const Literal *literal;
} OwedRead;

/* seeds.c: the values by which the literal is read. Their table is NULL where they would not narrow
 * the relation down; otherwise the caller frees it. */
MUST_CHECK Status seeds_find(const Demand *demand, const OwedRead *read, Seeds *seeds);

/* part.c: adds the symbol's rows that have these seeds, unless that takes its whole stratum. */
MUST_CHECK Status part_compute(Demand *demand, const Stratum *stratum, SymbolId symbol, Seeds seeds,
                               bool *is_done);
