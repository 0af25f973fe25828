/* Keeps the evaluator's reports (eval/query/reports.h) in step with the run's answer set. */
#pragma once

#include "run/run.h"

/* Allows reports, unless the run needs their atoms or their rows in all answer sets at once. */
void reported_allow(StratalRun *run);

/* Computes them for an answer set that search has just found. */
MUST_CHECK Status reported_renew(StratalRun *run);

/* Does that again if a limit cut it short, since the best answer set so far can still be read. */
MUST_CHECK Status reported_catch_up(StratalRun *run);

/* Whether another (optimal) answer set gives a report that the output writes other rows. With
 * VARIATION_FOUND, appends one such row. */
MUST_CHECK Status reported_find_variation(StratalRun *run, const TableLink *output,
                                          Variation *variation, GString *example);
