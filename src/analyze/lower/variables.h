/* The variables of the current statement, and atoms over them. */
#pragma once

#include "analyze/compiler.h"

void variables_reset(Compiler *compiler);
Tree variable_add(Compiler *compiler, StatementVariable variable);
Tree variable_fresh(Compiler *compiler, Location location);
StatementVariable *variable_of(const Compiler *compiler, Tree variable);
bool variable_is_among(Trees variables, Tree variable);

/* The node's variables that pass the test, which may be NULL; each once. */
typedef bool (*VariableTest)(const StatementVariable *variable);
Trees variables_in(Compiler *compiler, Tree node, VariableTest test);
bool variable_is_global(const StatementVariable *variable);
bool variable_is_local(const StatementVariable *variable);
Tree atom_new(Compiler *compiler, SymbolId symbol, Trees row, Location location);

/* An atom of a new auxiliary relation. */
Tree atom_auxiliary(Compiler *compiler, const char *stem, Trees row, Location location);
