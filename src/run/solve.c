#include "run/solve.h"

#include <assert.h>

#include "explain/conflict/message.h"
#include "run/answer/missing.h"
#include "run/answer/public_number.h"
#include "run/answer/reported.h"
#include "run/load/schedule.h"
#include "run/load/sources.h"
#include "run/partition.h"
#include "run/projection.h"

Status run_open_evaluator(StratalRun *run) {
    if (run->evaluator) {
        return STATUS_OK;
    }
    bool keep = run->settings.keep_symbols ||
                (run->settings.search.project && program_has_projection(run->program));
    run_enter(run, PHASE_LOADING);
    TRY(evaluator_new_with_strata(run->context, run->program, program_strata(run->shared), keep,
                                  &run->evaluator));
    evaluator_share_plans(run->evaluator, program_kept_plans(run->shared));
    return STATUS_OK;
}

static Status load(StratalRun *run) {
    assert(run->context && !run->is_loaded);
    run->is_loaded = true;
    run_enter(run, PHASE_LOADING);
    TRY(context_poll(run->context));
    TRY(run_open_evaluator(run));
    TRY(inputs_load(run));
    return run_deliver(run);
}

/* Whether evaluation came to its end, with an answer set or without. */
static bool has_verdict(Status status) {
    return status == STATUS_OK || status == STATUS_INCONSISTENT;
}

static Status deliver_early(void *run) {
    return run_deliver(run);
}

/* These three give STATUS_INCONSISTENT without a message. */
static Status evaluate(StratalRun *run) {
    run_enter(run, PHASE_EVALUATING);
    evaluator_deliver_early(run->evaluator, (EarlyDelivery){deliver_early, run});
    Status status = (run->is_restoring ? evaluator_run_restoring : evaluator_run)(run->evaluator);
    /* The planner carries on with guesses where an estimate is refused its memory. */
    if (has_verdict(status) && memory_is_spent(run->context->memory)) {
        return STATUS_LIMIT;
    }
    TRY(status);
    return run_deliver(run);
}

static Status start_search(StratalRun *run) {
    assert(!run->search);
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
    assert(!run->is_restoring);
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
    return conflict_report(&(InconsistentRun){run->context, run->program, run->evaluator,
                                              run->search, source_hooks(run)});
}

static Status find_first(StratalRun *run) {
    TRY(load(run));
    reported_allow(run);
    Status status = attempt(run);
    if (status == STATUS_INCONSISTENT && evaluator_can_restore(run->evaluator)) {
        turn_to_cr_rules(run);
        status = attempt(run);
    }
    return explain_if_inconsistent(run, status);
}

/* The warnings about an answer set are for the one that the tables get. */
static Status check_answer(StratalRun *run) {
    if (run->is_answer_checked || run_is_unproven(run)) {
        return STATUS_OK;
    }
    run->is_answer_checked = true;
    return answer_warn_of_missing(run);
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
    TRY(*found ? reported_renew(run) : STATUS_OK);
    run->answer_count += *found;
    run->is_exhausted = !*found;
    return check_answer(run);
}

Status run_next(StratalRun *run, bool *found) {
    *found = false;
    Status status = run_finish(run, advance(run, found));
    *found = *found && status == STATUS_OK;
    return status;
}

Status run_solve(StratalRun *run) {
    TRY(run->failure);
    for (bool found = true; found && (!run->answer_count || run_is_unproven(run));) {
        TRY(run_next(run, &found));
    }
    return STATUS_OK;
}

bool run_is_exhausted(const StratalRun *run) {
    return run->is_exhausted || (run->answer_count && search_is_exhausted(run->search));
}

size_t run_cost_count(const StratalRun *run) {
    return run->answer_count ? search_cost_count(run->search) : 0;
}

bool run_cost(const StratalRun *run, size_t level, StratalNumber *cost) {
    if (level >= run_cost_count(run)) {
        return false;
    }
    *cost = public_number(search_cost(run->search, level));
    return true;
}

const int64_t *run_whole_costs(const StratalRun *run, size_t *count) {
    const int64_t *costs = run->answer_count ? search_whole_costs(run->search) : NULL;
    *count = costs ? run_cost_count(run) : 0;
    return costs;
}

static bool has_costs(const StratalRun *run) {
    return run_cost_count(run) > 0;
}

bool run_is_optimal(const StratalRun *run) {
    return has_costs(run) && search_is_optimal(run->search);
}

bool run_is_unproven(const StratalRun *run) {
    return has_costs(run) && !search_is_optimal(run->search);
}

/* With the cr-rules, since only search could tell that they are not needed. */
Status run_evaluate_only(StratalRun *run) {
    TRY(load(run));
    Status status = evaluate(run);
    if (has_verdict(status) && evaluator_can_restore(run->evaluator)) {
        turn_to_cr_rules(run);
        status = evaluate(run);
    }
    return explain_if_inconsistent(run, status);
}
