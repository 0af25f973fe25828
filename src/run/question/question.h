/* What all questions about a run share. A question has diagnostics and a deadline of its own, so
 * that its failure is not the run's. */
#pragma once

#include "analyze/query/compiled_query.h"
#include "explain/explain.h"
#include "run/run.h"

/* What is kept from one question to the next, while the answer set stays. */
typedef struct Questions {
    uint64_t answer_number;
    uint64_t query_count;
    AnswerSetView *view;
    Explainer *explainer;
    bool is_past_conflicts; /* the evaluator has been run that way */
} Questions;

typedef Status (*Question)(StratalRun *run, void *data);

/* Asks, and words any failure. The run must have started. */
MUST_CHECK Status question_ask(StratalRun *run, Question question, void *data);

/* Finds the mistakes in a question without answering it, and gives no warnings. */
MUST_CHECK Status question_check(StratalRun *run, QueryKind kind, const char *text);

/* Within a question: the current answer set. Without one, and for consequences, undecided rows stay
 * undecided. */
MUST_CHECK Status question_view(StratalRun *run, AnswerSetView **view);

/* Drops the view and the explainer. */
void questions_forget(StratalRun *run);
void questions_free(StratalRun *run);
