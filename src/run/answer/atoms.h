/* The shown part of an answer set as text. */
#pragma once

#include "run/run.h"

/* Whether #show, or the lack of it, selects a symbol. */
bool symbol_is_selected(const Symbol *symbol);

void atom_cache_free(StratalRun *run);
