/* How a public function ends: with the outcome of its work, or by turning the call down. */
#pragma once

#include "run/run.h"

/* The two kinds of status have the same numbers. */
static inline StratalStatus public_status(Status status) {
    return (StratalStatus)status;
}

/* Every call that sets a run to work ends in this. */
static inline StratalStatus call_finish(StratalRun *run, Status status) {
    return public_status(run_finish(run, status));
}

/* Turns a call down without failing the run. A run that has failed keeps its status and message. */
StratalStatus call_refuse(StratalRun *run, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* For a call that needs run_has_answer. */
StratalStatus call_refuse_without_answer(StratalRun *run);

/* Passes `status` on. After a failure the table is freed, and the caller gets NULL. */
StratalStatus call_give_table(Status status, StratalTable **table);
