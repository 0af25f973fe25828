/* What the explanations of the API share. */
#pragma once

#include "run/question/question.h"

struct StratalExplanation {
    StratalRun *run;
    Explanation tree;
    bool holds;
    GString *text;
};

/* What was asked, and the explanation that is being made. */
typedef struct {
    const char *literal;
    bool expects_truth;
    Folding folding;
    StratalExplanation *made;
} Request;

/* Asks `question`, whose data is the request, with a fresh explanation to fill. */
StratalStatus explanation_ask(StratalRun *run, Question question, Request request,
                              StratalExplanation **explanation);

/* The witness must last as long as the explainer. */
MUST_CHECK Status explanation_open(AnswerSetView *view, Witness *witness, Explainer **explainer);

/* The explainer of question_view; it is the run's. */
MUST_CHECK Status explanation_explainer(StratalRun *run, Explainer **explainer);
