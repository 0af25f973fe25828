/* From an atom of the residue back to its row. */
#pragma once

#include "eval/evaluator.h"

/* Copies the row that an atom stands for. Gives NO_SYMBOL for an auxiliary atom. */
SymbolId atom_row(const Evaluator *evaluator, Atom atom, Value *row);

/* The same, but NO_SYMBOL too where the compiler made the symbol. */
SymbolId atom_user_row(const Evaluator *evaluator, Atom atom, Value *row);
