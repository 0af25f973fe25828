/* Evaluates a question's rules over the tables of a finished run. */
#pragma once

#include "analyze/query/compiled_query.h"
#include "eval/query/answer_set_view.h"

/* Gives a finished evaluator of the inquiry's own symbols. Where the world leaves rows undecided
 * that the inquiry reads, its residue is the run's with the inquiry's rules added. With
 * `wants_indexes`, the world's tables get any index that would speed up a question like this one.
 * The caller frees the evaluator with inquiry_release, after a failure too. */
MUST_CHECK Status inquiry_evaluate(const Inquiry *inquiry, World *world, bool wants_indexes,
                                   Evaluator **evaluator);

/* Accepts a NULL evaluator. */
void inquiry_release(const Inquiry *inquiry, Evaluator *evaluator);
