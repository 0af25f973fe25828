/* #external. */
#pragma once

#include "analyze/compiler.h"

/* externals.c */
bool is_external_that_can_hold(Compiler *compiler, Tree statement);
void lower_external(Compiler *compiler, Tree statement);
void record_rules_for_externals(Compiler *compiler);

/* externals_reach.c */
void find_externals_that_matter(Compiler *compiler);
bool external_matters(const Compiler *compiler, SymbolId subject);
