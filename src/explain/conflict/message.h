/* The error message of a run without an answer set: one conflict, in a few lines. It is cheap, and
 * unlike explain_inconsistency needs no evaluator that keeps its tables. */
#pragma once

#include "eval/evaluator.h"
#include "explain/sources.h"
#include "search/search.h"

typedef struct {
    Context *context;
    const Program *program;
    const Evaluator *evaluator;
    const Search *search; /* NULL if evaluation found the conflict */
    SourceHooks sources;
} InconsistentRun;

/* Records the message and gives STATUS_INCONSISTENT, unless it meets a limit. */
MUST_CHECK Status conflict_report(const InconsistentRun *run);
