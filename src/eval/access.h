/* Which tables each literal of a rule reads in a pass. */
#pragma once

#include "eval/state.h"

/* The part of a rule's instances that a pass is after.
 *
 *   VIEW_ANY        all of them
 *   VIEW_RECENT     those in which `literal` has a recent row
 *   VIEW_UNDECIDED  those in which `literal` is the first that is undecided
 *   VIEW_OMITTED    those of the rule without its recursive literals */
typedef struct {
    View view;
    unsigned literal;
} Focus;

#define FOCUS_ALL ((Focus){VIEW_ANY, 0})

/* Fills in one Access for each literal. False if some literal cannot hold for lack of rows. */
bool access_resolve(const Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                    Focus focus, Access *accesses);

/* Whether the literal has undecided rows that a pass with VIEW_UNDECIDED should start from. */
bool access_is_undecided(const Evaluator *evaluator, const Member *member, Mode join,
                         unsigned literal);

/* The table whose recent rows say what the last round changed; NULL if it is empty. */
Table *access_recent_table(const Evaluator *evaluator, SymbolId symbol, Mode join);

/* The table that a symbol's new rows go to while a fixpoint is computed. */
TableKind access_growing_kind(const Evaluator *evaluator, SymbolId symbol, Mode join);
