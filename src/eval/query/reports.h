/* Computes totals over undecided rows, and what follows from them, for one answer set at a time.
 *
 * Grounding `total = #sum { .. }` takes a rule for each sum that the elements can make. Where
 * search has no use for the total, its stratum and all that read it are *reports*: they are passed
 * over at their turn, and evaluated once an answer set has decided all that they read. Their rows
 * are then the evaluator's certain ones, until the next answer set. */
#pragma once

#include "eval/query/answer_set_view.h"

/* Comes before the evaluator's first run, and binds the caller to reports_evaluate. */
void reports_allow(Evaluator *evaluator);
void reports_free(Evaluator *evaluator);

/* At the turn of a stratum: passes it over if it is a report. */
MUST_CHECK Status reports_defer(Evaluator *evaluator, unsigned position, bool *is_deferred);

/* The strata from `first` on are about to have their turn again. */
void reports_rewind(Evaluator *evaluator, unsigned first);

bool reports_exist(const Evaluator *evaluator);
bool reports_derive(const Evaluator *evaluator, SymbolId symbol);

/* Takes flags by symbol. Adds those whose atoms the flagged reports depend on. */
void reports_mark_inputs(const Evaluator *evaluator, bool *flags);

/* Replaces the rows of all reports by those of an answer set. No view may be open. After a failure
 * they must not be read until a call succeeds. */
MUST_CHECK Status reports_evaluate(Evaluator *evaluator, AtomTest holds, const void *data);

/* Calls `look` while the reports have the rows of another answer set, and then puts all back. Their
 * warnings are dropped, and STATUS_DATA comes with no message. */
MUST_CHECK Status reports_try(Evaluator *evaluator, AtomTest holds, const void *data,
                              Status (*look)(void *look_data), void *look_data);
