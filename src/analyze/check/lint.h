/* The mistakes that must not pass silently; private to this folder. */
#pragma once

#include "analyze/compiler.h"

/* nearest_name.c: each gives " (did you mean `name/2`?)", or "" where no name is near. */
const char *nearest_function(Compiler *compiler, Signature signature); /* or constant */
const char *nearest_symbol(Compiler *compiler, Signature signature);   /* that can be derived */

/* misspelt_functions.c: terms that look like misspelt functions, in a resolved tree. */
void lint_names(Compiler *compiler, Tree node);

/* misleading_variables.c: for a statement whose variables are numbered. */
void lint_variables(Compiler *compiler, Tree statement);

/* underived_symbols.c: what is used but never derived or built; for the whole program. */
void lint_symbols(Compiler *compiler);

/* dialects.c: what clingo{f} or crmodels would read differently; for the whole program. */
void lint_dialects(Compiler *compiler);

/* unquoted_dates.c: dates that are read as arithmetic. The first takes a caller's "NAME=TERM"
 * before it is parsed, since some spellings of a date are no term; the second takes the rest. */
void lint_caller_date(Workspace *workspace, const char *definition);
void lint_unquoted_dates(Compiler *compiler);

/* unused_constants.c: the caller's constants that nothing mentions; after all statements. */
void lint_constants(Compiler *compiler);
