/* An answer set is the evaluator's certain rows, and the rows of the residue's true atoms. */
#pragma once

#include "run/run.h"

static inline const Symbol *run_symbol(const StratalRun *run, SymbolId symbol) {
    return &run->program->symbols.items[symbol];
}

MUST_CHECK Status answer_append_true_rows(const Search *search, const AtomBlock *block, Rows *rows);

/* Starts `rows` as the sorted rows of a symbol in the current answer set. The caller frees them,
 * after a failure too. */
MUST_CHECK Status answer_rows(StratalRun *run, SymbolId symbol, Rows *rows);

/* The same for every row that any answer set may hold, with a further column for its atom as a
 * small integer: GROUND_NONE for a certain row. */
MUST_CHECK Status answer_possible_rows(StratalRun *run, SymbolId symbol, Rows *rows);

/* Appends `p(1)`, `f(1)=2` or a shown term. Gives false if that takes `out` past `limit` bytes. */
bool answer_print_row(const StratalRun *run, SymbolId symbol, const Value *row, size_t limit,
                      GString *out);

/* For messages, which cut long values short: the row, or only a function's `f(1)`. */
void answer_mention_row(const StratalRun *run, SymbolId symbol, const Value *row, GString *out);
void answer_mention_key(const StratalRun *run, SymbolId symbol, const Value *row, GString *out);

/* Copies the row that an atom stands for. Gives NO_SYMBOL for an auxiliary atom. */
SymbolId answer_atom_row(const StratalRun *run, Atom atom, Value *row);

/* Gives false, and appends nothing, unless the atom is one of the user's. */
bool answer_mention_atom(const StratalRun *run, Atom atom, GString *out);
