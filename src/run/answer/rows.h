/* An answer set is the evaluator's certain rows, and the rows of the residue's true atoms. */
#pragma once

#include "run/run.h"

typedef VECTOR(AtomRange) AtomRanges;

/* Appends the atoms of the symbols whose flags are set. */
MUST_CHECK Status answer_list_atoms(const StratalRun *run, const bool *flags, AtomRanges *ranges);

/* Appends the block's rows whose atoms hold in the search's current answer. */
MUST_CHECK Status answer_append_true_rows(const Search *search, const AtomBlock *block, Rows *rows);

/* The same for all blocks of a symbol. */
MUST_CHECK Status answer_append_chosen_rows(StratalRun *run, SymbolId symbol, Rows *rows);

/* Starts `rows` as the sorted rows of a symbol in the current answer set. The caller frees them,
 * after a failure too. */
MUST_CHECK Status answer_rows(StratalRun *run, SymbolId symbol, Rows *rows);
MUST_CHECK Status answer_unsorted_rows(StratalRun *run, SymbolId symbol, Rows *rows);

/* The same for every row that any answer set may hold, with a further column for its atom as a
 * small integer: GROUND_NONE for a certain row. */
MUST_CHECK Status answer_possible_rows(StratalRun *run, SymbolId symbol, Rows *rows);

/* Computes a relation that no rule needed in full, or reports that a limit cut short, with the time
 * that a question gets. */
MUST_CHECK Status answer_complete(StratalRun *run, SymbolId symbol);
