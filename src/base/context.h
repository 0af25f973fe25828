/* What every stage of one run shares. */
#pragma once

#include <stdatomic.h>

#include "base/diagnostics.h"
#include "base/thread/workers.h"
#include "base/value/store.h"

/* The ways of evaluating that can be turned off, to compare a run with the plain one. */
typedef enum {
    MECHANISM_SWEEP,
    MECHANISM_RANGES,
    MECHANISM_HIERARCHY,
    MECHANISM_MONOTONE,
    MECHANISM_DEMAND,
    MECHANISM_BUDGETS,
    MECHANISM_STREAM,
    MECHANISM_FUSION,
    MECHANISM_STAND_INS,
    MECHANISM_COUNT,
} Mechanism;

typedef struct {
    Memory *memory;
    Store *store;
    Diagnostics *diagnostics;
    Workers *workers;
    int64_t deadline; /* on g_get_monotonic_time's clock; 0 for none */
    atomic_bool cancelled;
    bool is_off[MECHANISM_COUNT];
    /* May be NULL. context_poll calls it about ten times a second, on one thread at a time. */
    void (*report_progress)(void *data);
    void *progress_data;
    _Atomic int64_t next_report;
} Context;

typedef struct {
    size_t memory_limit; /* 0 follows the machine */
    unsigned threads;    /* 0 for every core */
    WarningPolicy warnings;
    bool is_off[MECHANISM_COUNT];
    const Store *parent; /* see store_new */
    size_t fail_at;      /* for tests: see memory_fail_at; 0 for never */
} ContextOptions;

/* Gives NULL when the budget does not even cover an empty store. */
MUST_CHECK Context *context_new(ContextOptions options);
void context_free(Context *context);

/* STATUS_LIMIT once the run is cancelled or past its deadline. Long loops call it at least every
 * few milliseconds, from any thread. */
MUST_CHECK Status context_poll(Context *context);
