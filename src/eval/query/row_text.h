/* A symbol's row as text, for answer sets and for messages. */
#pragma once

#include "eval/evaluator.h"

/* Appends `p(1)`, `f(1)=2` or a shown term. Gives false if that takes `out` past `limit` bytes. */
bool row_print(const Evaluator *evaluator, SymbolId symbol, const Value *row, size_t limit,
               GString *out);

/* For messages, which cut long values short: the row, or only a function's `f(1)`. */
void row_mention(const Evaluator *evaluator, SymbolId symbol, const Value *row, GString *out);
void row_mention_key(const Evaluator *evaluator, SymbolId symbol, const Value *row, GString *out);

/* Gives false, and appends nothing, unless the atom is one of the user's. */
bool atom_mention(const Evaluator *evaluator, Atom atom, GString *out);
