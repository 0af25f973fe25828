#include "run/run.h"

#include "run/answer/atoms.h"
#include "run/load/facts.h"
#include "run/partition.h"
#include "run/question/question.h"

enum { FIRST_REPORT_MICROSECONDS = 100000 };

StratalRun *run_new(const StratalProgram *program) {
    StratalRun *run = g_new0(StratalRun, 1);
    run->references = 1;
    run->shared = program_retain(program);
    run->program = program->program;
    settings_init(&run->settings);
    run->messages.errors = g_string_new(NULL);
    run->description = g_string_new(NULL);
    run->accounts = g_array_new(FALSE, FALSE, sizeof(RowAccount));
    return run;
}

StratalRun *run_retain(StratalRun *run) {
    atomic_fetch_add(&run->references, 1);
    return run;
}

void run_release(StratalRun *run) {
    if (atomic_fetch_sub(&run->references, 1) == 1) {
        context_free(run->context);
        program_release(run->shared);
        g_free(run);
    }
}

void run_free(StratalRun *run) {
    if (run->context) {
        questions_free(run);
        atom_cache_free(run);
        VECTOR_FREE(run->context->memory, &run->projection);
    }
    if (run->search) {
        search_free(run->search);
    }
    if (run->evaluator) {
        evaluator_free(run->evaluator);
    }
    if (run->io) {
        table_io_free(run->io);
    }
    settings_clear(&run->settings);
    g_string_free(run->messages.errors, TRUE);
    g_string_free(run->description, TRUE);
    g_array_unref(run->accounts);
    run_release(run);
}

void run_cancel(StratalRun *run) {
    atomic_store(&run->interruption.cancelled, true);
    Context *context = atomic_load(&run->live);
    if (context) {
        atomic_store(&context->cancelled, true);
    }
}

const char *phase_name(Phase phase) {
    static const char *const names[PHASE_COUNT] = {[PHASE_IDLE] = "starting",
                                                   [PHASE_LOADING] = "loading",
                                                   [PHASE_EVALUATING] = "evaluating",
                                                   [PHASE_SEARCHING] = "searching",
                                                   [PHASE_WRITING] = "writing"};
    return names[phase];
}

void run_enter(StratalRun *run, Phase phase) {
    int64_t now = g_get_monotonic_time();
    run->phase_microseconds[run->phase] += now - run->phase_start;
    run->phase_start = now;
    run->phase = phase;
}

static void report_progress(void *data) {
    StratalRun *run = data;
    if (run->phase != PHASE_IDLE) {
        run->settings.progress_handler(run->settings.progress_data, phase_name(run->phase),
                                       atomic_load(&run->rows_read),
                                       memory_used(run->context->memory));
    }
}

static Status apply_constants(StratalRun *run) {
    if (run->settings.constants->len) {
        StratalProgram *special = NULL;
        TRY(program_specialise(run->shared, run->settings.constants, run->settings.context.warnings,
                               &run->interruption, &run->messages, &special));
        program_release(run->shared);
        run->shared = special;
        run->program = special->program;
    }
    return STATUS_OK;
}

static Status open_context(StratalRun *run, MachineShare machine) {
    ContextOptions options = run->settings.context;
    size_t taken = memory_used(run->program->memory);
    if (options.memory_limit) {
        options.memory_limit = options.memory_limit > taken ? options.memory_limit - taken : 1;
    }
    options.memory_limit = options.memory_limit ? options.memory_limit : machine.budget;
    options.threads = options.threads ? options.threads : machine.cores;
    options.parent = run->program->store;
    Context *context = context_new(options);
    if (!context && !run->settings.context.memory_limit) {
        messages_word_denial(&run->messages, "starting");
        return STATUS_LIMIT;
    }
    if (!context) {
        messages_word_memory(&run->messages, run->settings.context.memory_limit, "starting");
        return STATUS_LIMIT;
    }
    context->deadline = run->interruption.deadline;
    if (run->settings.progress_handler) {
        context->report_progress = report_progress;
        context->progress_data = run;
        context->next_report = g_get_monotonic_time() + FIRST_REPORT_MICROSECONDS;
    }
    run->context = context;
    atomic_store(&run->live, context);
    if (atomic_load(&run->interruption.cancelled)) {
        atomic_store(&context->cancelled, true);
    }
    return STATUS_OK;
}

static Status open_tables(StratalRun *run) {
    run->io = table_io_new(run->context);
    TRY_ALLOCATE(run->io);
    TRY(settings_apply_to_tables(&run->settings, run->io));
    return table_io_check_names(run->io, program_table_names(run->shared, TABLE_INPUT),
                                program_table_names(run->shared, TABLE_OUTPUT));
}

Status run_start(StratalRun *run) {
    TRY(run->failure);
    if (!run->context) {
        g_string_truncate(run->messages.errors, 0);
        run->interruption.deadline = deadline_after(run->settings.time_limit);
        MachineShare machine = machine_share(&run->shared->machine);
        TRY(apply_constants(run));
        TRY(open_context(run, machine));
        TRY(partition_enter(run));
        TRY(open_tables(run));
        partition_mark_shares(run);
    }
    return STATUS_OK;
}

Status run_deliver(StratalRun *run) {
    const Diagnostics *diagnostics = run->context->diagnostics;
    if (diagnostics_error_count(diagnostics)) {
        return STATUS_PROGRAM;
    }
    return messages_deliver(&run->messages, diagnostics, STATUS_OK);
}

static void word_lack_of_memory(const StratalRun *run, Messages *messages, const char *activity) {
    const Memory *memory = run->context->memory;
    if (memory_is_denied(memory)) {
        messages_word_denial(messages, activity);
    } else if (memory_is_spent(memory) || messages->errors->len == 0) {
        size_t limit = run->settings.context.memory_limit;
        messages_word_memory(messages, limit ? limit : memory_limit(memory), activity);
    }
}

void run_word_limit(StratalRun *run, Messages *messages, const char *activity) {
    Context *context = run->context;
    if (!messages_word_interruption(messages, context, activity)) {
        word_lack_of_memory(run, messages, activity);
    }
    atomic_store(&context->cancelled, false);
}

Status run_finish(StratalRun *run, Status status) {
    if (run->context && run->failure == STATUS_OK) {
        if (status != STATUS_OK) {
            g_string_truncate(run->messages.errors, 0);
        }
        status = messages_deliver(&run->messages, run->context->diagnostics, status);
        if (status == STATUS_LIMIT) {
            run_word_limit(run, &run->messages, phase_name(run->phase));
            if (run->phase == PHASE_SEARCHING && run->evaluator) {
                evaluator_describe_competing_defaults(run->evaluator, run->messages.errors);
            }
            run->context->deadline = 0; /* so that the best answer so far can still be read */
        }
        if (status != STATUS_OK && run->io) {
            table_io_abandon(run->io);
        }
    }
    if (run->failure == STATUS_OK) {
        run->failure = status;
    }
    run_enter(run, PHASE_IDLE);
    return status;
}
