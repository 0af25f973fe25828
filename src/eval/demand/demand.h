/* Computes only the part of a recursive relation that is read.
 *
 * A stratum that can neither fail nor warn is *owed*: it is passed over at its turn. Before any
 * rule reads one of its relations, the rows that the rule can meet are added to that relation's own
 * table, or else all of them. So the user's rules run unchanged, and a later question that needs
 * more gets more. */
#pragma once

#include "eval/state.h"

/* By position: whether the stratum may be owed, as far as its rules tell. NULL if none may. Free it
 * with g_free. */
bool *demand_find_candidates(const Program *program, const Strata *strata, bool keeps_tables);

/* Takes the candidates. */
Demand *demand_new(Evaluator *owner, bool *candidates);

/* These all accept NULL, which owes nothing. */
void demand_free(Demand *demand);
bool demand_owes(const Demand *demand, SymbolId symbol);

/* At the turn of one of the owner's strata: passes it over if it can. */
MUST_CHECK Status demand_defer(Demand *demand, unsigned position, bool *is_deferred);

/* Adds the rows that the stratum's rules can meet. The reader is the owner, or borrows its tables.
 */
MUST_CHECK Status demand_supply(Demand *demand, Evaluator *reader, const Stratum *stratum);

/* Adds all rows of the symbol. */
MUST_CHECK Status demand_complete(Demand *demand, SymbolId symbol);

/* Makes the owner's table of the symbol the borrower's too, even while it is empty. */
void demand_lend(Demand *demand, Evaluator *borrower, SymbolId symbol);

/* Must come before the borrower is freed. */
void demand_take_back(const Demand *demand, Evaluator *borrower);
