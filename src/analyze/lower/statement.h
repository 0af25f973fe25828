/* The passes that give a statement its meaning, and leave it one tree: pools, totals, names,
 * variables and intervals, in that order. */
#pragma once

#include "analyze/compiler.h"

/* pools.c: the alternatives of a node, none of which has a pool. */
Trees expand_pools(Workspace *workspace, Tree node);

/* totals.c: gives each aggregate inside a term a variable, and a literal of the body. */
Tree hoist_totals(Compiler *compiler, Tree statement);

/* resolve.c: replaces constants, and gives atoms and function reads their symbols. */
Tree resolve_statement(Compiler *compiler, Tree statement);
Tree resolve_literal(Compiler *compiler, Tree literal);

/* scope.c: numbers the variables, adds #domain atoms and folds constants. */
Tree scope_statement(Compiler *compiler, Tree statement);

/* intervals.c: replaces each interval by a variable, whose NODE_RANGE joins the nearest body or
 * condition. The front of a conditional literal is left for hoist_local_intervals. */
Tree hoist_intervals(Compiler *compiler, Tree statement);
Tree hoist_local_intervals(Compiler *compiler, Tree literal, Trees *ranges);
