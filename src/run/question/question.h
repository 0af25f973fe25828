/* What all questions about a run share. A question has diagnostics and a deadline of its own, so
 * that its failure is not the run's. */
#pragma once

#include "analyze/query/compiled_query.h"
#include "explain/explain.h"
#include "run/run.h"

/* What the explainer's hooks know of an answer set. */
typedef struct {
    StratalRun *run;
    const uint32_t *support; /* as search_support gives it */
    size_t support_count;
} Witness;

/* What is kept from one question to the next, while the answer set stays. */
typedef struct Questions {
    uint64_t answer_number;
    uint64_t query_count;
    AnswerSetView *view;
    Explainer *explainer;
    Witness witness;
    bool is_past_conflicts; /* the evaluator has been run that way */
} Questions;

typedef Status (*Question)(StratalRun *run, void *data);

/* Asks, and words any failure. The run must have started. */
StratalStatus question_ask(StratalRun *run, Question question, void *data);

/* STRATAL_OK if the run has a current answer set, and has kept its symbols. */
StratalStatus question_require_answer(StratalRun *run);
StratalStatus question_require_symbols(StratalRun *run);

/* The current answer set. Without one, and for consequences, undecided rows stay undecided. */
MUST_CHECK Status question_view(StratalRun *run, AnswerSetView **view);

/* Drops the view and the explainer. */
void questions_forget(StratalRun *run);
void questions_free(StratalRun *run);

/* The answer of a search as an AtomTest. */
bool holds_in_search(const void *search, Atom atom);

/* query.c: starts `rows` as the query's sorted result. The caller frees them, after a failure
 * too. */
MUST_CHECK Status query_answer(StratalRun *run, const CompiledQuery *query, Rows *rows);
