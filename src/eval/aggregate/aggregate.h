/* Computes aggregates. Each is a function from its groups to a value, or to a marker for a Summary
 * where some elements are undecided. */
#pragma once

#include "eval/pass.h"

/* Fires an aggregate's own rule: computes it for the groups that it does not have yet. */
MUST_CHECK Status aggregate_compute(Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                                    Focus focus);

/* The rest, in recursive.c, is for aggregates whose elements are members of `stratum`.
 * Each group has a Summary, from `first_summary` on, that follows the elements as they change. */

void aggregates_open(Evaluator *evaluator, const Stratum *stratum);

/* Summarises the certain elements and the trial ones or, once those have atoms, the undecided ones.
 * Sets `*has_any` if there is such an aggregate. */
MUST_CHECK Status aggregates_refresh(Evaluator *evaluator, const Stratum *stratum,
                                     size_t first_summary, bool *has_any);

/* After a round of a fixpoint: takes in the recent elements, and makes the groups that are new or
 * have changed the recent rows of the aggregate's candidates. */
MUST_CHECK Status aggregates_follow(Evaluator *evaluator, const Stratum *stratum,
                                    EvaluatorMode mode);

/* Drops the elements once they are grounded. */
void aggregates_forget_elements(Evaluator *evaluator, const Stratum *stratum);

/* Passes `status` on, with the message for a sum that does not fit if it is STATUS_DATA. */
Status aggregate_report(Evaluator *evaluator, SymbolId aggregate, Status status);
