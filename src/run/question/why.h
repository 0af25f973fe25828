/* Puts why, why not and why inconsistent to the explainer, and holds its reply for the caller. */
#pragma once

#include "run/question/question.h"

/* It holds a reference to its run. */
struct StratalExplanation {
    StratalRun *run;
    Explanation tree;
    bool holds;
    GString *text;
};

void why_free(StratalExplanation *explanation);

bool why_is_folded(const StratalExplanation *explanation);

/* Valid until the next call. */
const char *why_text(StratalExplanation *explanation, ExplanationFormat format);

/* A folding's 0 takes the default. On failure `*explanation` is left alone. The first two need a
 * current answer set; the third needs one, or a run that found that there is none. */
MUST_CHECK Status why_ask(StratalRun *run, const char *literal, Folding folding,
                          StratalExplanation **explanation);
MUST_CHECK Status why_not_ask(StratalRun *run, const char *literal, Folding folding,
                              StratalExplanation **explanation);
MUST_CHECK Status why_inconsistent_ask(StratalRun *run, Folding folding,
                                       StratalExplanation **explanation);
