/* In `paid(A) = #sum { .. } :- payer(_) = A.` the body's literal has one key and the sum another,
 * so the rule fits no stage. It does once the literal is projected by a rule of its own:
 *
 *   #some(A) :- payer(_) = A.    paid(A) = #sum { .. } :- #some(A). */
#pragma once

#include "analyze/program.h"

typedef struct {
    Program program; /* borrows from the original, whose symbols keep their numbers */
    GArray *symbols, *rules;
    GPtrArray *blocks;
} ProjectedProgram;

/* Projects each literal that stands beside an aggregate and has a variable of its own. NULL if
 * there is none. */
ProjectedProgram *projected_program_new(const Program *program);

/* Accepts NULL. */
void projected_program_free(ProjectedProgram *projected);
