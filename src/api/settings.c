/* The settings of a run. */
#include "api/call.h"
#include "api/direction.h"

/* A setting that is late or out of range fails the run, so that it cannot be overlooked. */
static bool accepts(StratalRun *run, const char *setter, bool is_valid) {
    if (run->context) {
        run->failure = (Status)call_refuse(
            run, "%s came too late; call it before the run does any work", setter);
    } else if (!is_valid) {
        run->failure = (Status)call_refuse(run, "%s was given a value outside its range", setter);
    }
    return run->failure == STATUS_OK;
}

void stratal_run_set_constant(StratalRun *run, const char *name, const char *term) {
    if (accepts(run, __func__, name && term)) {
        settings_add_constant(&run->settings, name, term);
    }
}

void stratal_run_set_partition(StratalRun *run, size_t stage, size_t index, size_t count) {
    if (accepts(run, __func__, index < count && count <= UINT32_MAX)) {
        run->settings.partition = (PartitionSetting){stage, index, count};
    }
}

void stratal_run_set_large_table(StratalRun *run, const char *table) {
    if (accepts(run, __func__, table)) {
        settings_add_large_table(&run->settings, table);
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
        run->settings.context.warnings.is_strict = strict;
    }
}

void stratal_run_set_strict_all(StratalRun *run, bool strict) {
    if (accepts(run, __func__, true)) {
        run->settings.context.warnings.is_strict_all = strict;
    }
}

void stratal_run_exempt_warnings(StratalRun *run, const char *warning_class) {
    WarningPolicy policy = run->settings.context.warnings;
    if (accepts(run, __func__, warning_class && warning_policy_exempt(&policy, warning_class))) {
        run->settings.context.warnings = policy;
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
    static const EnumMode MODES[] = {
        [STRATAL_ENUM_ANSWERS] = ENUM_MODE_ANSWERS,
        [STRATAL_ENUM_CAUTIOUS] = ENUM_MODE_CAUTIOUS,
        [STRATAL_ENUM_BRAVE] = ENUM_MODE_BRAVE,
        [STRATAL_ENUM_HEURISTIC] = ENUM_MODE_ANSWERS,
    };
    if (accepts(run, __func__, (unsigned)mode < G_N_ELEMENTS(MODES))) {
        SearchOptions *search = &run->settings.search;
        search->follows_hints = mode == STRATAL_ENUM_HEURISTIC;
        search->enum_mode = MODES[mode];
    }
}

void stratal_run_turn_off(StratalRun *run, StratalMechanism mechanism) {
    static const Mechanism MECHANISMS[] = {
        [STRATAL_SWEEP] = MECHANISM_SWEEP,         [STRATAL_RANGES] = MECHANISM_RANGES,
        [STRATAL_HIERARCHY] = MECHANISM_HIERARCHY, [STRATAL_MONOTONE] = MECHANISM_MONOTONE,
        [STRATAL_DEMAND] = MECHANISM_DEMAND,       [STRATAL_BUDGETS] = MECHANISM_BUDGETS,
        [STRATAL_STREAM] = MECHANISM_STREAM,       [STRATAL_FUSION] = MECHANISM_FUSION,
        [STRATAL_STAND_INS] = MECHANISM_STAND_INS,
    };
    if (accepts(run, __func__, (size_t)mechanism < G_N_ELEMENTS(MECHANISMS))) {
        run->settings.context.is_off[MECHANISMS[mechanism]] = true;
    }
}

void stratal_run_set_cr_minimal(StratalRun *run, StratalCrMinimal minimal) {
    static const CrMinimal KINDS[] = {
        [STRATAL_CR_SUBSET] = CR_MINIMAL_SUBSET,
        [STRATAL_CR_CARDINALITY] = CR_MINIMAL_CARDINALITY,
    };
    if (accepts(run, __func__, (unsigned)minimal < G_N_ELEMENTS(KINDS))) {
        run->settings.search.cr_minimal = KINDS[minimal];
    }
}

void stratal_run_set_opt_mode(StratalRun *run, StratalOptMode mode) {
    static const OptMode MODES[] = {
        [STRATAL_OPT_BEST] = OPT_MODE_OPT,
        [STRATAL_OPT_ALL_BEST] = OPT_MODE_OPT_N,
        [STRATAL_OPT_IGNORE] = OPT_MODE_IGNORE,
    };
    if (accepts(run, __func__, (unsigned)mode < G_N_ELEMENTS(MODES))) {
        run->settings.search.opt_mode = MODES[mode];
    }
}

void stratal_run_set_project(StratalRun *run, bool project) {
    if (accepts(run, __func__, true)) {
        run->settings.search.project = project;
    }
}

void stratal_run_set_place(StratalRun *run, StratalDirection direction, const char *place) {
    if (accepts(run, __func__, is_direction(direction) && place)) {
        settings_add_table(&run->settings, table_direction(direction), NULL, NULL, place);
    }
}

void stratal_run_bind_table(StratalRun *run, StratalDirection direction, const char *table,
                            const char *place) {
    if (accepts(run, __func__, is_direction(direction) && table && place)) {
        settings_add_table(&run->settings, table_direction(direction), table, NULL, place);
    }
}

void stratal_run_set_table_option(StratalRun *run, const char *table, const char *key,
                                  const char *value) {
    if (accepts(run, __func__, table && key && value)) {
        settings_add_table(&run->settings, TABLE_INPUT, table, key, value);
    }
}
