/* The rules that no statement gives: for strong negation, and for `#project p/n`. */
#pragma once

#include "analyze/compiler.h"

void add_complements(Compiler *compiler);
void add_projections(Compiler *compiler);

/* The symbol for #heuristic or #project statements about `subject`. */
SymbolId symbol_about(Compiler *compiler, Role role, SymbolId subject, Location location);

/* Starts a statement of the compiler's own, and gives a row of new variables for the symbol. */
Trees start_implied_statement(Compiler *compiler, SymbolId symbol, Location location);
