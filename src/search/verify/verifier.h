/* Checks a candidate against the definition of an answer set: it evaluates the rules, builds the
 * reduct, and looks for a smaller model of that. The time is linear unless disjuncts or a
 * non-convex aggregate depend on each other.
 *
 * All of that is its own logic, with one exception. Where its search for a smaller model gives up,
 * a fresh solver gets the reduct as clauses and sums (smaller_by_solver.c) and is believed, so a
 * mistake in the solver's core could let a model pass that is not minimal. */
#pragma once

#include "ground/ground.h"

typedef struct Verifier Verifier;

typedef enum {
    FLAW_NONE,
    FLAW_TWO_VALUES,  /* an application has two values */
    FLAW_BROKEN_RULE, /* a rule's body holds and its head does not */
    FLAW_NOT_MINIMAL, /* the reduct has a smaller model */
} Flaw;

/* Origins are places in the program's `origins`, or GROUND_NONE. Pointers last until the next
 * check. Failed operations count only in rules whose other literals hold. */
typedef struct {
    Flaw flaw;
    uint32_t broken_origin;
    const char *misfit; /* NULL, or what went wrong in an operation that does not fit */
    uint32_t misfit_origin;
    const uint32_t *dividing_origins; /* of rules that divide by zero; may repeat */
    size_t dividing_count;
} Verdict;

/* Gives NULL when the budget is spent. */
MUST_CHECK Verifier *verifier_new(Context *context);

/* Accepts NULL. */
void verifier_free(Verifier *verifier);

/* `model` has a truth value for each atom. A cr-rule counts as a regular rule when
 * `restored[detail]` is true, and else not at all. */
MUST_CHECK Status verifier_check(Verifier *verifier, const GroundProgram *program,
                                 const bool *model, const bool *restored, Verdict *verdict);
