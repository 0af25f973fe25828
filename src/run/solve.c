/* The pipeline: load, evaluate, search; and again with the cr-rules if that finds nothing. */
#include "explain/conflict/message.h"
#include "ground/print.h"
#include "run/answer/rows.h"
#include "run/load/input.h"
#include "run/partition.h"
#include "run/projection.h"

static Status open_evaluator(StratalRun *run) {
    if (run->evaluator) {
        return STATUS_OK;
    }
    bool keep = run->settings.keep_symbols ||
                (run->settings.search.project && program_has_projection(run->program));
    run_enter(run, PHASE_LOADING);
    return evaluator_new_with_strata(run->context, run->program, program_strata(run->shared), keep,
                                     &run->evaluator);
}

static Status load(StratalRun *run) {
    run->is_loaded = true;
    run_enter(run, PHASE_LOADING);
    TRY(context_poll(run->context));
    TRY(open_evaluator(run));
    TRY(inputs_load(run));
    return run_deliver(run);
}

/* These three give STATUS_INCONSISTENT without a message. */
static Status evaluate(StratalRun *run) {
    run_enter(run, PHASE_EVALUATING);
    Status status = (run->is_restoring ? evaluator_run_restoring : evaluator_run)(run->evaluator);
    /* The planner carries on with guesses where an estimate is refused its memory. */
    if (status <= STATUS_INCONSISTENT && memory_is_spent(run->context->memory)) {
        return STATUS_LIMIT;
    }
    TRY(status);
    return run_deliver(run);
}

static Status start_search(StratalRun *run) {
    run_enter(run, PHASE_SEARCHING);
    SearchOptions options = run->settings.search;
    if (options.project) {
        TRY(projection_collect(run));
        options.projection = run->projection.items;
        options.projection_count = run->projection.count;
    }
    TRY(search_new(run->context, evaluator_residue(run->evaluator), options, &run->search));
    bool found = false;
    TRY(search_next(run->search, &found));
    return found ? STATUS_OK : STATUS_INCONSISTENT;
}

static Status attempt(StratalRun *run) {
    TRY(evaluate(run));
    return start_search(run);
}

static void turn_to_cr_rules(StratalRun *run) {
    if (run->search) {
        run->earlier_search = search_statistics(run->search);
        g_clear_pointer(&run->search, search_free);
    }
    run->is_restoring = true;
}

static Status explain_if_inconsistent(StratalRun *run, Status status) {
    if (status != STATUS_INCONSISTENT) {
        return status;
    }
    run->is_exhausted = true;
    return run->search ? conflict_explain_search(run) : conflict_explain_evaluation(run);
}

static Status find_first(StratalRun *run) {
    TRY(load(run));
    Status status = attempt(run);
    if (status == STATUS_INCONSISTENT && evaluator_can_restore(run->evaluator)) {
        turn_to_cr_rules(run);
        status = attempt(run);
    }
    return explain_if_inconsistent(run, status);
}

static Status advance(StratalRun *run, bool *found) {
    TRY(run_start(run));
    if (!run->is_loaded) {
        TRY(find_first(run));
        TRY(partition_check_decided(run));
        *found = true;
    } else if (!run->search) {
        return diagnostics_error(run->context->diagnostics, STATUS_PROGRAM, (Location){0},
                                 "this run was evaluated for stratal_run_describe; start another");
    } else if (!run->is_exhausted) {
        run_enter(run, PHASE_SEARCHING);
        TRY(context_poll(run->context));
        TRY(search_next(run->search, found));
    }
    run->answer_count += *found;
    run->is_exhausted = !*found;
    return STATUS_OK;
}

StratalStatus stratal_run_next(StratalRun *run, bool *found) {
    *found = false;
    StratalStatus status = run_finish(run, advance(run, found));
    *found = *found && status == STRATAL_OK;
    return status;
}

bool stratal_run_is_exhausted(const StratalRun *run) {
    return run->is_exhausted || (run->answer_count && search_is_exhausted(run->search));
}

const int64_t *stratal_run_costs(const StratalRun *run, size_t *count) {
    *count = 0;
    return run->answer_count ? search_costs(run->search, count) : NULL;
}

bool stratal_run_is_optimal(const StratalRun *run) {
    size_t count = 0;
    stratal_run_costs(run, &count);
    return count && search_is_optimal(run->search);
}

bool run_is_unproven(const StratalRun *run) {
    size_t count = 0;
    stratal_run_costs(run, &count);
    return count && !search_is_optimal(run->search);
}

StratalStatus stratal_run_solve(StratalRun *run) {
    StratalStatus status = (StratalStatus)run->failure;
    for (bool found = true;
         status == STRATAL_OK && found && (!run->answer_count || run_is_unproven(run));) {
        status = stratal_run_next(run, &found);
    }
    return status;
}

StratalStatus stratal_run_check(StratalRun *run) {
    Status status = run_start(run);
    if (status == STATUS_OK && !run->is_loaded) {
        run_enter(run, PHASE_LOADING);
        status = inputs_check(run);
    }
    return run_finish(run, status);
}

static bool name_atom(void *data, Atom atom, GString *out) {
    return answer_mention_atom(data, atom, out);
}

static bool name_application(void *data, Atom first_atom, GString *out) {
    Value row[MAX_WIDTH];
    SymbolId symbol = answer_atom_row(data, first_atom, row);
    if (symbol == NO_SYMBOL || run_symbol(data, symbol)->role != ROLE_USER) {
        return false;
    }
    answer_mention_key(data, symbol, row, out);
    return true;
}

/* With the cr-rules, since only search could tell that they are not needed. */
static Status evaluate_fully(StratalRun *run) {
    TRY(load(run));
    Status status = evaluate(run);
    if ((status == STATUS_OK || status == STATUS_INCONSISTENT) &&
        evaluator_can_restore(run->evaluator)) {
        turn_to_cr_rules(run);
        status = evaluate(run);
    }
    return explain_if_inconsistent(run, status);
}

static Status describe(StratalRun *run, StratalForm form, GString *out) {
    TRY(run_start(run));
    if (form == STRATAL_FORM_RULES) {
        program_print(run->program, out);
        return STATUS_OK;
    }
    if (form == STRATAL_FORM_PARTITION) {
        return partition_describe(run, out);
    }
    TRY(open_evaluator(run));
    if (form == STRATAL_FORM_STRATA) {
        evaluator_print_strata(run->evaluator, out);
        return STATUS_OK;
    }
    if (form == STRATAL_FORM_PLAN) {
        evaluator_log_plans(run->evaluator, out);
    }
    if (!run->is_loaded) {
        TRY(evaluate_fully(run));
    }
    if (form == STRATAL_FORM_GROUND) {
        ground_print(evaluator_residue(run->evaluator), run->context->store,
                     (GroundNames){name_atom, name_application, run}, out);
    }
    return STATUS_OK;
}

StratalStatus stratal_run_describe(StratalRun *run, StratalForm form, const char **text) {
    *text = "";
    if ((unsigned)form > STRATAL_FORM_PARTITION) {
        return run_refuse(run, "there is no form number %u", (unsigned)form);
    }
    if (form == STRATAL_FORM_PLAN && run->is_loaded) {
        return run_refuse(run, "plans are noted as they are made; ask before the run evaluates");
    }
    g_string_truncate(run->description, 0);
    Status status = describe(run, form, run->description);
    *text = run->description->str;
    return run_finish(run, status);
}
