/* The pipeline: load, evaluate, search; and again with the cr-rules if that finds nothing. */
#pragma once

#include "run/run.h"

/* Both end in run_finish. The first moves to the next answer set. The second moves to the first
 * one, or to a proven optimum where there are costs. */
MUST_CHECK Status run_next(StratalRun *run, bool *found);
MUST_CHECK Status run_solve(StratalRun *run);

/* Whether run_next is known to find nothing more. */
bool run_is_exhausted(const StratalRun *run);

/* As the functions of search.h; there are no costs without an answer set. */
size_t run_cost_count(const StratalRun *run);
bool run_cost(const StratalRun *run, size_t level, StratalNumber *cost);
const int64_t *run_whole_costs(const StratalRun *run, size_t *count);

/* Whether the current answer set has costs that are proven least, or has costs that are not. */
bool run_is_optimal(const StratalRun *run);
bool run_is_unproven(const StratalRun *run);

/* Makes the evaluator of a run that has started, unless it has one. */
MUST_CHECK Status run_open_evaluator(StratalRun *run);

/* Loads and evaluates such a run in place of solving it. */
MUST_CHECK Status run_evaluate_only(StratalRun *run);
