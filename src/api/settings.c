#include "run/run.h"

#define ASSERT_SAME(left, right) _Static_assert((int)(left) == (int)(right), #left " is " #right)
ASSERT_SAME(STRATAL_IO, STATUS_IO);
ASSERT_SAME(STRATAL_OUTPUT, TABLE_OUTPUT);
ASSERT_SAME(STRATAL_ENUM_CAUTIOUS, ENUM_MODE_CAUTIOUS);
ASSERT_SAME(STRATAL_ENUM_BRAVE, ENUM_MODE_BRAVE);
ASSERT_SAME(STRATAL_CR_CARDINALITY, CR_MINIMAL_CARDINALITY);
ASSERT_SAME(STRATAL_OPT_ALL_BEST, OPT_MODE_OPT_N);
ASSERT_SAME(STRATAL_OPT_IGNORE, OPT_MODE_IGNORE);

/* A setting that is late or out of range fails the run, so that it cannot be overlooked. */
static bool accepts(StratalRun *run, const char *setter, bool is_valid) {
    if (run->context) {
        run->failure = (Status)run_refuse(run, "%s came too late; call it before any step", setter);
    } else if (!is_valid) {
        run->failure = (Status)run_refuse(run, "%s was given a value outside its range", setter);
    }
    return run->failure == STATUS_OK;
}

void stratal_run_set_constant(StratalRun *run, const char *name, const char *term) {
    if (accepts(run, __func__, name && term)) {
        g_ptr_array_add(run->settings.constants, g_strconcat(name, "=", term, NULL));
    }
}

void stratal_run_set_partition(StratalRun *run, size_t stage, size_t index, size_t count) {
    if (accepts(run, __func__, index < count && count <= UINT32_MAX)) {
        run->settings.partition = (PartitionSetting){stage, index, count};
    }
}

void stratal_run_set_large_table(StratalRun *run, const char *table) {
    if (accepts(run, __func__, table)) {
        char **names = run->settings.large_tables;
        size_t count = names ? g_strv_length(names) : 0;
        run->settings.large_tables = names = g_renew(char *, names, count + 2);
        names[count] = g_strdup(table);
        names[count + 1] = NULL;
    }
}

void stratal_run_set_threads(StratalRun *run, unsigned count) {
    if (accepts(run, __func__, true)) {
        run->settings.context.threads = count;
    }
}

void stratal_run_set_memory_limit(StratalRun *run, size_t bytes) {
    if (accepts(run, __func__, true)) {
        run->settings.context.memory_limit = bytes;
    }
}

void stratal_run_set_time_limit(StratalRun *run, double seconds) {
    if (accepts(run, __func__, seconds >= 0)) {
        run->settings.time_limit = seconds;
    }
}

void stratal_run_set_strict(StratalRun *run, bool strict) {
    if (accepts(run, __func__, true)) {
        run->settings.context.strict = strict;
    }
}

void stratal_run_set_warning_handler(StratalRun *run, StratalWarningHandler handler, void *data) {
    if (accepts(run, __func__, true)) {
        run->messages.handler = handler;
        run->messages.data = data;
    }
}

void stratal_run_set_progress_handler(StratalRun *run, StratalProgressHandler handler, void *data) {
    if (accepts(run, __func__, true)) {
        run->settings.progress_handler = handler;
        run->settings.progress_data = data;
    }
}

void stratal_run_set_keep_symbols(StratalRun *run, bool keep) {
    if (accepts(run, __func__, true)) {
        run->settings.keep_symbols = keep;
    }
}

void stratal_run_set_enum_mode(StratalRun *run, StratalEnumMode mode) {
    if (accepts(run, __func__, (unsigned)mode <= STRATAL_ENUM_HEURISTIC)) {
        SearchOptions *search = &run->settings.search;
        search->follows_hints = mode == STRATAL_ENUM_HEURISTIC;
        search->enum_mode = search->follows_hints ? ENUM_MODE_ANSWERS : (EnumMode)mode;
    }
}

void stratal_run_set_cr_minimal(StratalRun *run, StratalCrMinimal minimal) {
    if (accepts(run, __func__, (unsigned)minimal <= STRATAL_CR_CARDINALITY)) {
        run->settings.search.cr_minimal = (CrMinimal)minimal;
    }
}

void stratal_run_set_opt_mode(StratalRun *run, StratalOptMode mode) {
    if (accepts(run, __func__, (unsigned)mode <= STRATAL_OPT_IGNORE)) {
        run->settings.search.opt_mode = (OptMode)mode;
    }
}

void stratal_run_set_project(StratalRun *run, bool project) {
    if (accepts(run, __func__, true)) {
        run->settings.search.project = project;
    }
}

static void add_table_setting(StratalRun *run, StratalDirection direction, const char *table,
                              const char *key, const char *value) {
    TableSetting setting = {(TableDirection)direction, g_strdup(table), g_strdup(key),
                            g_strdup(value)};
    g_array_append_val(run->settings.tables, setting);
}

void stratal_run_set_place(StratalRun *run, StratalDirection direction, const char *place) {
    if (accepts(run, __func__, (unsigned)direction <= STRATAL_OUTPUT && place)) {
        add_table_setting(run, direction, NULL, NULL, place);
    }
}

void stratal_run_bind_table(StratalRun *run, StratalDirection direction, const char *table,
                            const char *place) {
    if (accepts(run, __func__, (unsigned)direction <= STRATAL_OUTPUT && table && place)) {
        add_table_setting(run, direction, table, NULL, place);
    }
}

void stratal_run_set_table_option(StratalRun *run, const char *table, const char *key,
                                  const char *value) {
    if (accepts(run, __func__, table && key && value)) {
        add_table_setting(run, STRATAL_INPUT, table, key, value);
    }
}
