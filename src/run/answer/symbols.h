/* The user's relations and functions: finding one by name, and listing them with their sizes. */
#pragma once

#include "run/run.h"

/* `name` may start with `-`. Gives NO_SYMBOL if there is none. */
SymbolId symbols_find(const StratalRun *run, const char *name, size_t arity);

/* The #output that writes a symbol to that table, or NULL. */
const TableLink *symbols_find_output(const StratalRun *run, const char *table);

/* Whether its rows outlast evaluation. */
bool symbol_is_kept(const StratalRun *run, SymbolId symbol);

/* For a run that keeps its symbols: by name and arity, with their rows in the current answer set.
 */
MUST_CHECK Status symbols_visit(StratalRun *run, StratalSymbolVisitor visitor, void *data);
