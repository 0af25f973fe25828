/* Questions on the command line and in the shell. */
#pragma once

#include "cli/session.h"

/* How answers are shown. */
typedef struct {
    int format; /* a StratalExplanationFormat; under JSON, queries give JSON too */
    int64_t depth, width;
    int64_t most_rows;
} AskStyle;

AskStyle style_of(const Options *options);

/* Prints the answer. A failure leaves its message in the session. */
StratalStatus ask_question(Session *session, const AskStyle *style, QuestionKind kind,
                           const char *text);

/* Runs the program, and answers the question of the options or starts the shell. */
StratalStatus ask_session(Session *session);

/* shell.c: `verdict` is the run's, STRATAL_OK or STRATAL_INCONSISTENT. */
StratalStatus shell_converse(Session *session, StratalStatus verdict);
