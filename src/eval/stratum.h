/* Evaluates one stratum: what is certain, what else is possible, and the ground rules for that. */
#pragma once

#include "eval/pass.h"

/* The most rounds of one recursion, so that one without end is stopped even if its rows take up
 * next to no memory. */
enum { MOST_ROUNDS = 20000000 };

/* `outer` is the mode of the work that this is part of. */
MUST_CHECK Status stratum_evaluate(Evaluator *evaluator, const Stratum *stratum,
                                   EvaluatorMode outer);

/* Whether anything in the stratum could be undecided. */
bool stratum_needs_bounds(const Evaluator *evaluator, const Stratum *stratum);

/* fixpoint.c: derives all that follows in MODE_CERTAIN or MODE_BOUNDS, semi-naively. */
MUST_CHECK Status fixpoint_run(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode);

/* Whether the rule takes part in this run at all. */
static inline bool member_is_active(const Evaluator *evaluator, const Member *member) {
    return member->rule->kind != RULE_RESTORING || evaluator->is_restoring;
}

/* Whether each instance with a certain body has a certain head by the time bounds are computed. */
static inline bool member_is_exhausted(const Member *member) {
    return member->rule->kind == RULE_STRICT && !member->needs_bounds;
}

/* defaults.c: moves the default candidates that nothing contests to the certain rows, and the
 * others to the trial ones. */
MUST_CHECK Status defaults_settle(Evaluator *evaluator, SymbolId function, EvaluatorMode mode);

/* Where the stratum has one default, which nothing can contest: gives the open keys their values
 * at once, with no table of candidates, and sets `*is_done`. */
MUST_CHECK Status defaults_apply_directly(Evaluator *evaluator, const Stratum *stratum,
                                          EvaluatorMode mode, bool *is_done);

/* Fills the candidates and the contested keys from a function's trial rows. */
MUST_CHECK Status defaults_find_contested(Evaluator *evaluator, SymbolId function);

/* stepwise.c: `*applies` turns out false, with nothing done, where the data do not allow it. */
MUST_CHECK Status stepwise_evaluate(Evaluator *evaluator, const Stratum *stratum,
                                    EvaluatorMode mode, bool *applies);
