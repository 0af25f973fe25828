/* The first stage only proposes final values. The second derives everything again from the facts
 * and from final values alone, so nothing remains of a superseded one. If it reaches each of them
 * and passes none, its rows are an answer set, and by monotony the only one. */
#include "eval/monotone/monotone.h"

#include "eval/aggregate/equal_amounts.h"
#include "eval/conflict.h"
#include "eval/monotone/premises.h"
#include "eval/monotone/rounds.h"
#include "eval/stratum.h"

static bool has_decided_inputs(const Evaluator *evaluator, const Stratum *stratum) {
    bool is_decided = !stratum_needs_bounds(evaluator, stratum);
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        is_decided &= !member->elements || !stratum_needs_bounds(evaluator, member->elements);
        is_decided &= !has_sent_tuples(evaluator, member->rule->head);
    }
    return is_decided;
}

static Status run_stages(MonotoneRun *run) {
    const Monotony *monotony = run->stratum->monotony;
    TRY(premises_check_factors(run->evaluator, &monotony->trends));
    TRY(monotony->has_assignments ? rounds_run(run, STAGE_BEST) : STATUS_OK);
    TRY(rounds_run(run, STAGE_EXACT));
    return premises_check_unpacked(run->evaluator, &monotony->trends);
}

static void swap_with_facts(const MonotoneRun *run) {
    for (unsigned place = 0; place < run->stratum->symbols->len; place++) {
        Table **table =
            &run->evaluator->symbols[stratum_symbol(run->stratum, place)].tables[TABLE_CERTAIN];
        Table *former = *table;
        *table = run->facts[place];
        run->facts[place] = former;
    }
}

static Status discard(void *data, unsigned worker, const Batch *batch) {
    (void)data;
    (void)worker;
    (void)batch;
    return STATUS_OK;
}

/* Gives the errors and warnings that the rules' final instances earn. */
static Status report(const MonotoneRun *run) {
    const Monotony *monotony = run->stratum->monotony;
    for (unsigned i = 0; i < monotony->rules->len; i++) {
        Pass pass = pass_of_head(run->evaluator, monotony_rule(monotony, i)->original, run->mode,
                                 FOCUS_ALL);
        pass.take = discard;
        TRY(run->has_faults[i] ? pass_run(run->evaluator, &pass) : STATUS_OK);
    }
    EvaluatorMode settled = run->mode;
    settled.has_bounds = true; /* so that a rule with an aggregate can be named for a clash */
    TRY(conflict_check_values(run->evaluator, run->stratum, settled));
    return equal_amounts_check(run->evaluator, run->stratum, run->mode);
}

static void log_outcome(const MonotoneRun *run, bool applies) {
    GString *log = run->evaluator->plan_log;
    if (log) {
        location_print(stratum_member(run->stratum, 0)->rule->location, log);
        g_string_append(log, applies ? ": best values of" : ": falling back for");
        for (unsigned place = 0; place < run->stratum->symbols->len; place++) {
            g_string_append_c(log, ' ');
            strata_print_symbol(run->evaluator->program, stratum_symbol(run->stratum, place), log);
        }
        g_string_append_c(log, '\n');
    }
}

static Status attempt(MonotoneRun run, MonotoneOutcome *outcome) {
    swap_with_facts(&run);
    Status status = run_stages(&run);
    log_outcome(&run, status == STATUS_OK);
    if (status == STATUS_OK) {
        *outcome = MONOTONE_DONE;
        return report(&run);
    }
    swap_with_facts(&run);
    *outcome = run.needs_corrections ? MONOTONE_NEEDS_CORRECTIONS : MONOTONE_DECLINED;
    return status == STATUS_PROGRAM ? STATUS_OK : status;
}

Status monotone_evaluate(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode,
                         CorrectionPolicy corrections, MonotoneOutcome *outcome) {
    *outcome = MONOTONE_DECLINED;
    if (!stratum->monotony || evaluator->context->is_off[MECHANISM_MONOTONE] ||
        !has_decided_inputs(evaluator, stratum)) {
        return STATUS_OK;
    }
    Memory *memory = evaluator->context->memory;
    size_t count = stratum->symbols->len;
    MonotoneRun run = {evaluator, stratum, mode, corrections};
    run.facts = memory_allocate_zeroed(memory, 2 * count, sizeof(Table *));
    run.has_faults =
        memory_allocate_zeroed(memory, stratum->monotony->rules->len, sizeof(atomic_bool));
    Status status = STATUS_LIMIT;
    if (run.facts && run.has_faults) {
        run.finals = run.facts + count;
        status = attempt(run, outcome);
        for (size_t i = 0; i < 2 * count; i++) {
            table_free(run.facts[i]);
        }
    }
    memory_free(memory, (void *)run.facts);
    memory_free(memory, run.has_faults);
    return status;
}
