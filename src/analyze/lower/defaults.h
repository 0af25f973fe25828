/* #default: defaults with ranks. */
#pragma once

#include "analyze/compiler.h"

/* Collects each function's ranks, once the constants have values and before any statement is
 * lowered. */
void declare_ranks(Compiler *compiler);

void lower_default(Compiler *compiler, Tree statement);

/* The rules that hand an outranking on to the lower ranks; after all statements. */
void add_outranking(Compiler *compiler);
