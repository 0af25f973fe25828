/* A query is a fresh rule: over the current answer set, or, for consequences, over all of them. */
#pragma once

#include "run/answer/result_table.h"
#include "run/question/question.h"

/* Fills a new table with the bindings of a rule body. */
MUST_CHECK Status query_ask(StratalRun *run, const char *body, ResultTable *table);

/* Within a question: starts `rows` as the query's sorted result. The caller frees them, after a
 * failure too. */
MUST_CHECK Status query_answer(StratalRun *run, const CompiledQuery *query, Rows *rows);
