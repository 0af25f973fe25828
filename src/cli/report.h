/* What a run did: --report, --stats, and the row counts. */
#pragma once

#include "cli/console.h"

typedef struct {
    int status;          /* a StratalStatus, or 128 plus the signal that ended the run */
    const char *message; /* "" for none */
    StratalRun *run;     /* NULL where there is none, or it is still busy */
} RunOutcome;

/* Both give NULL, or a message to be freed with g_free; and do nothing without --report. */
char *report_check(const Options *options);
char *report_write(Console *console, RunOutcome outcome);

/* Accepts NULL. */
bool report_has_written_tables(const StratalRun *run);

void report_note_tables(Console *console, const StratalRun *run);
void report_note_statistics(Console *console, const StratalRun *run);
