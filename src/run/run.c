#include "run/run.h"

#include "run/answer/atoms.h"
#include "run/partition.h"
#include "run/question/question.h"

enum { FIRST_REPORT_MICROSECONDS = 100000 };

static void clear_table_setting(void *data) {
    TableSetting *setting = data;
    g_free(setting->table);
    g_free(setting->key);
    g_free(setting->value);
}

StratalRun *stratal_run_new(const StratalProgram *program) {
    StratalRun *run = g_new0(StratalRun, 1);
    run->references = 1;
    run->shared = program_share(program);
    run->program = program->program;
    run->settings.keep_symbols = true;
    run->settings.constants = g_ptr_array_new_with_free_func(g_free);
    run->settings.tables = g_array_new(FALSE, FALSE, sizeof(TableSetting));
    g_array_set_clear_func(run->settings.tables, clear_table_setting);
    run->messages.errors = g_string_new(NULL);
    run->description = g_string_new(NULL);
    return run;
}

void run_release(StratalRun *run) {
    if (atomic_fetch_sub(&run->references, 1) == 1) {
        context_free(run->context);
        stratal_program_free(run->shared);
        g_free(run);
    }
}

/* Tables that outlast the run need only its values and its program. */
void stratal_run_free(StratalRun *run) {
    if (!run) {
        return;
    }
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
    g_ptr_array_unref(run->settings.constants);
    g_array_unref(run->settings.tables);
    g_strfreev(run->settings.large_tables);
    g_string_free(run->messages.errors, TRUE);
    g_string_free(run->description, TRUE);
    run_release(run);
}

void stratal_run_cancel(StratalRun *run) {
    atomic_store(&run->interruption.cancelled, true);
    Context *context = atomic_load(&run->live);
    if (context) {
        atomic_store(&context->cancelled, true);
    }
}

const char *stratal_run_message(const StratalRun *run) {
    return run->messages.errors->str;
}

const char *phase_name(Phase phase) {
    static const char *const names[PHASE_COUNT] = {"starting", "loading", "evaluating", "searching",
                                                   "writing"};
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
        TRY(program_specialise(run->shared, run->settings.constants, &run->interruption,
                               &run->messages, &special));
        stratal_program_free(run->shared);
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
    for (unsigned index = 0; index < run->settings.tables->len; index++) {
        const TableSetting *setting = &g_array_index(run->settings.tables, TableSetting, index);
        if (setting->key) {
            TRY(table_io_set_option(run->io, setting->table, setting->key, setting->value));
        } else if (setting->table) {
            TRY(table_io_bind(run->io, setting->direction, setting->table, setting->value));
        } else {
            table_io_set_default_place(run->io, setting->direction, setting->value);
        }
    }
    GPtrArray *const *names = run->shared->table_names;
    return table_io_check_names(run->io, (const char *const *)names[STRATAL_INPUT]->pdata,
                                (const char *const *)names[STRATAL_OUTPUT]->pdata);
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

/* The limit is then lifted, so that the best answer so far can still be read. */
static void word_limit(StratalRun *run) {
    Context *context = run->context;
    const char *phase = phase_name(run->phase);
    if (!messages_word_interruption(&run->messages, context, phase) &&
        (memory_is_spent(context->memory) || run->messages.errors->len == 0)) {
        size_t limit = run->settings.context.memory_limit;
        messages_word_memory(&run->messages, limit ? limit : memory_limit(context->memory), phase);
    }
    context->deadline = 0;
    atomic_store(&context->cancelled, false);
}

StratalStatus run_finish(StratalRun *run, Status status) {
    if (run->context && run->failure == STATUS_OK) {
        if (status != STATUS_OK) {
            g_string_truncate(run->messages.errors, 0);
        }
        status = messages_deliver(&run->messages, run->context->diagnostics, status);
        if (status == STATUS_LIMIT) {
            word_limit(run);
        }
        if (status != STATUS_OK && run->io) {
            table_io_abandon(run->io);
        }
    }
    if (run->failure == STATUS_OK) {
        run->failure = status;
    }
    run_enter(run, PHASE_IDLE);
    return (StratalStatus)status;
}

StratalStatus run_refuse(StratalRun *run, const char *format, ...) {
    if (run->failure != STATUS_OK) {
        return (StratalStatus)run->failure;
    }
    va_list arguments;
    va_start(arguments, format);
    g_string_assign(run->messages.errors, "error: ");
    g_string_append_vprintf(run->messages.errors, format, arguments);
    va_end(arguments);
    return STRATAL_BAD_PROGRAM;
}

StratalStatus run_require_answer(StratalRun *run) {
    if (run->answer_count && (run->failure == STATUS_OK || run->failure == STATUS_LIMIT)) {
        return STRATAL_OK;
    }
    return run_refuse(run, "the run has no answer set yet; call stratal_run_solve first");
}
