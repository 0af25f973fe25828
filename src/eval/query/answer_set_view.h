/* A finished run's rows as one answer set sees them, for asking questions. It needs an evaluator
 * that keeps its tables, and is valid until that runs again or the answer set changes. */
#pragma once

#include "eval/join/join.h"

typedef struct World World;

typedef bool (*AtomTest)(const void *data, Atom atom);

/* With NULL `holds` there is no answer set, and undecided rows stay undecided. */
MUST_CHECK Status world_new(Evaluator *evaluator, AtomTest holds, const void *data, World **world);
void world_free(World *world);

/* Where the symbol's rows are, with VIEW_DECIDED. In an answer set they are all in `certain`, and
 * each aggregate has its value there. The tables are the world's; indexes may be added to them. */
MUST_CHECK Status world_access(World *world, SymbolId symbol, Access *access);

/* The rows that facts and input tables gave the symbol, or NULL. Its clashes are among them. */
const Table *world_given(const World *world, SymbolId symbol);

/* Whether a row holds in every answer set without any search. */
bool world_is_certain(const World *world, SymbolId symbol, const Value *row);

Evaluator *world_evaluator(const World *world);
