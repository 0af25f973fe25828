/* One run of a program, and its life: it is set up, starts, loads its tables (load/), evaluates and
 * searches (solve.c), and is then read (answer/), asked (question/) and published (publish.c). */
#pragma once

#include <assert.h>

#include "eval/evaluator.h"
#include "run/program.h"
#include "run/settings.h"

typedef enum {
    PHASE_IDLE,
    PHASE_LOADING,
    PHASE_EVALUATING,
    PHASE_SEARCHING,
    PHASE_WRITING,
    PHASE_COUNT,
} Phase;

struct StratalRun {
    atomic_uint references; /* the caller's, and one for each ResultTable and explanation */
    StratalProgram *shared;
    const Program *program;
    Settings settings;
    Messages messages;
    Status failure;

    /* Takes a cancellation until there is a context, which `live` then publishes. */
    Context interruption;
    _Atomic(Context *) live;

    /* Each is NULL until the run gets that far. */
    Context *context;
    TableIo *io;
    Evaluator *evaluator;
    Search *search;
    struct AtomCache *atom_cache;
    struct Questions *questions;
    VECTOR(AtomRange) projection;
    GString *description;
    GString *plan_log; /* NULL unless the plans are being described */

    bool is_loaded;
    bool is_restoring;
    bool is_answer_checked;
    bool has_stale_reports;
    bool is_staged;
    bool is_committed;
    bool is_exhausted;
    uint64_t answer_count;
    uint64_t atom_visits;

    Phase phase;
    int64_t phase_start;
    int64_t phase_microseconds[PHASE_COUNT];
    _Atomic uint64_t rows_read;
    GArray *accounts; /* RowAccount, for each symbol of each table that was loaded */
    SearchStatistics earlier_search;
};

StratalRun *run_new(const StratalProgram *program);

/* Frees all but what results need, and drops the caller's reference. */
void run_free(StratalRun *run);

/* A reference keeps the run's values and its program, for a result that may outlast the rest. */
StratalRun *run_retain(StratalRun *run);
void run_release(StratalRun *run);

/* Safe from any thread and from a signal handler. */
void run_cancel(StratalRun *run);

static inline const Symbol *run_symbol(const StratalRun *run, SymbolId symbol) {
    assert(symbol < run->program->symbols.count);
    return &run->program->symbols.items[symbol];
}

/* Whether there is a current answer set. One that was found before a limit still counts. */
static inline bool run_has_answer(const StratalRun *run) {
    return run->answer_count && (run->failure == STATUS_OK || run->failure == STATUS_LIMIT);
}

const char *phase_name(Phase phase);
void run_enter(StratalRun *run, Phase phase);

/* Ends the setting up, on the first call. Gives the run's failure if it has failed. */
MUST_CHECK Status run_start(StratalRun *run);

/* Delivers the diagnostics so far; strict warnings fail here. */
MUST_CHECK Status run_deliver(StratalRun *run);

/* Ends a piece of work whose outcome is `status`. A failure is worded and kept. */
Status run_finish(StratalRun *run, Status status);

/* Says which limit was reached during `activity`, and withdraws any cancellation. */
void run_word_limit(StratalRun *run, Messages *messages, const char *activity);
