/* A run, as the parts of the API share it. */
#pragma once

#include "eval/evaluator.h"
#include "io/table_io.h"
#include "run/program.h"
#include "search/search.h"

typedef enum {
    PHASE_IDLE,
    PHASE_LOADING,
    PHASE_EVALUATING,
    PHASE_SEARCHING,
    PHASE_WRITING,
    PHASE_COUNT,
} Phase;

/* A default place, a binding (with `table`) or an option (with `key` too). */
typedef struct {
    TableDirection direction;
    char *table;
    char *key;
    char *value;
} TableSetting;

/* A `count` of 0 runs the whole program. */
typedef struct {
    size_t stage, index, count;
} PartitionSetting;

typedef struct {
    ContextOptions context;
    PartitionSetting partition;
    char **large_tables; /* NULL, or ends in NULL */
    SearchOptions search;
    double time_limit;
    bool keep_symbols;
    GPtrArray *constants; /* of "NAME=TERM" */
    GArray *tables;       /* of TableSetting */
    StratalProgressHandler progress_handler;
    void *progress_data;
} Settings;

struct StratalRun {
    atomic_uint references; /* the caller's, and one for each StratalTable */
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

    bool is_loaded;
    bool is_restoring;
    bool is_staged;
    bool is_committed;
    bool is_exhausted;
    uint64_t answer_count;
    uint64_t atom_visits;

    Phase phase;
    int64_t phase_start;
    int64_t phase_microseconds[PHASE_COUNT];
    _Atomic uint64_t rows_read;
    SearchStatistics earlier_search;
};

const char *phase_name(Phase phase);
void run_enter(StratalRun *run, Phase phase);

/* Ends the setting up, on the first call. Gives the run's failure if it has failed. */
MUST_CHECK Status run_start(StratalRun *run);

/* Delivers the diagnostics so far; strict warnings fail here. */
MUST_CHECK Status run_deliver(StratalRun *run);

/* Every public function that does work ends in this. A failure is worded and kept. */
StratalStatus run_finish(StratalRun *run, Status status);

/* Turns a call down without failing the run. */
StratalStatus run_refuse(StratalRun *run, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* STRATAL_OK if there is a current answer set. */
StratalStatus run_require_answer(StratalRun *run);

/* Whether the current answer set has costs that are not proven least. */
bool run_is_unproven(const StratalRun *run);

/* Drops one reference. */
void run_release(StratalRun *run);
