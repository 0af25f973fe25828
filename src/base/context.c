#include "base/context.h"

#include <string.h>

Context *context_new(ContextOptions options) {
    Memory *memory = memory_new(options.memory_limit);
    memory_fail_at(memory, options.fail_at);
    Store *store = store_new(memory, options.parent);
    if (!store) {
        memory_destroy(memory);
        return NULL;
    }
    Context *context = g_new0(Context, 1);
    context->memory = memory;
    context->store = store;
    context->diagnostics = diagnostics_new(options.warnings);
    context->workers = workers_new(options.threads);
    memcpy(context->is_off, options.is_off, sizeof context->is_off);
    return context;
}

void context_free(Context *context) {
    if (!context) {
        return;
    }
    workers_free(context->workers);
    diagnostics_free(context->diagnostics);
    store_free(context->store);
    memory_destroy(context->memory);
    g_free(context);
}

enum { REPORT_MICROSECONDS = 100000 };

/* The thread that moves the due time out of reach makes the report. */
static void report_if_due(Context *context) {
    int64_t due = atomic_load_explicit(&context->next_report, memory_order_relaxed);
    if (g_get_monotonic_time() >= due &&
        atomic_compare_exchange_strong(&context->next_report, &due, INT64_MAX)) {
        context->report_progress(context->progress_data);
        atomic_store(&context->next_report, g_get_monotonic_time() + REPORT_MICROSECONDS);
    }
}

Status context_poll(Context *context) {
    if (context->report_progress) {
        report_if_due(context);
    }
    if (atomic_load_explicit(&context->cancelled, memory_order_relaxed) ||
        (context->deadline && g_get_monotonic_time() >= context->deadline)) {
        return STATUS_LIMIT;
    }
    return STATUS_OK;
}
