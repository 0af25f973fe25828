/* One invocation: compile the program, run it, print what it gives. */
#pragma once

#include "cli/printer.h"
#include "cli/supervisor.h"

typedef struct {
    const Options *options;
    Console console;
    AnswerPrinter printer;
    Supervisor supervisor;
    StratalProgram *program;
    StratalRun *run;
    char *message; /* of a failure that is not the run's */
} Session;

/* Sets `program` and `run`. */
StratalStatus session_prepare(Session *session);

/* Does what the options ask, up to the verdict. */
StratalStatus session_execute(Session *session);

/* Whether the current answer set has costs that are not proven least. */
bool session_is_unproven(const Session *session);

/* Fails if a write to standard output has. */
StratalStatus session_check_output(Session *session);
