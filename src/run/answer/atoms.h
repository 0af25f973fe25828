/* The shown part of an answer set as text. */
#pragma once

#include "run/run.h"

/* Whether #show, or the lack of it, selects a symbol. */
bool symbol_is_selected(const Symbol *symbol);

/* By name and arity, and then in term order. */
MUST_CHECK Status atoms_visit(StratalRun *run, StratalAtomVisitor visitor, void *data);

void atom_cache_free(StratalRun *run);
