/* A small program that derives only some rows of one stratum: those with given values, the *seeds*,
 * in some columns of one of its relations. Every row that it derives is one of the whole. */
#pragma once

#include "analyze/strata/strata.h"

/* A bit for each column. */
typedef uint64_t ColumnMask;

enum { MOST_DEMANDED_COLUMNS = 64 };

static inline bool column_mask_has(ColumnMask set, unsigned column) {
    return (set >> column & 1) != 0;
}

static inline unsigned column_mask_size(ColumnMask set) {
    return (unsigned)__builtin_popcountll(set);
}

typedef struct {
    const Program *program;
    const Stratum *stratum; /* of strict rules for relations, none of which can fail */
    SymbolId symbol;
    ColumnMask bound;
    bool has_facts; /* the symbol has rows that no rule gives */
    size_t seed_count;
} DemandShape;

typedef struct {
    Program program; /* its first symbols are those of the whole program, and it has no facts */
    SymbolId seeds;
    bool is_factored;
    GArray *symbols, *rules;
    GPtrArray *blocks;
} DemandProgram;

/* Gives false, with nothing to clear, if the recursion needs all of some relation anyway. */
bool demand_program_build(const DemandShape *shape, DemandProgram *made);
void demand_program_clear(DemandProgram *made);

/* The rest is for the two rewritings. Each gives whether it applies; factoring adds nothing if not.
 */
bool magic_rewrite(const DemandShape *shape, DemandProgram *made);
bool factoring_rewrite(const DemandShape *shape, DemandProgram *made);

/* How many recursive literals the member has. `*last` becomes the place of the last, if any. */
unsigned member_count_recursive(const Member *member, unsigned *last);

/* Whether it has an operation. Those are known to succeed only where the whole body holds. */
bool demand_literal_computes(const Literal *literal);

/* Zeroed, and as lasting as the program. */
Term *demand_terms(DemandProgram *made, unsigned count);

/* The row's terms in those columns. */
Term *demand_select(DemandProgram *made, const Term *row, ColumnMask columns);

SymbolId demand_add_symbol(DemandProgram *made, unsigned arity, Location location);
Literal demand_atom(const DemandProgram *made, SymbolId symbol, Term *arguments);

/* Adds `head :- first, literals of the model`. It may use MOST_DEMANDED_COLUMNS variables after the
 * model's. A NULL `has_literal` takes all. */
void demand_add_rule(DemandProgram *made, const Rule *model, Literal head, Literal first,
                     const bool *has_literal);
