/* Evaluates a question's rules over the tables of a finished run. */
#pragma once

#include "analyze/query/compiled_query.h"
#include "eval/query/answer_set_view.h"

/* Gives a finished evaluator of the query's own symbols. Where the view leaves rows undecided
 * that the query reads, its residue is the run's with the query's rules added. With
 * `wants_indexes`, the view's tables get any index that would speed up a question like this one.
 * The caller frees the evaluator with query_release, after a failure too. */
MUST_CHECK Status query_evaluate(const CompiledQuery *query, AnswerSetView *view,
                                 bool wants_indexes, Evaluator **evaluator);

/* Accepts a NULL evaluator. */
void query_release(const CompiledQuery *query, Evaluator *evaluator);
