/* A default fires when its body is certain and nothing can give its key another value. */
#include "analyze/rule_variables.h"
#include "eval/stratum.h"

typedef struct {
    const Table *candidates;
    Table *contested;
} Contest;

/* Takes trial rows, and marks the keys that have another value in the candidates. */
static Status contest_batch(void *data, unsigned worker, const Batch *batch) {
    Contest *contest = data;
    Value proposed[BATCH_ROWS];
    uint32_t selection[BATCH_ROWS];
    table_find(contest->candidates, batch->columns, batch->count, proposed);
    const Value *values = batch->columns[batch->width - 1];
    size_t kept = 0;
    for (size_t row = 0; row < batch->count; row++) {
        selection[kept] = (uint32_t)row;
        kept += proposed[row] != VALUE_UNDEFINED && proposed[row] != values[row];
    }
    return batch_select(batch, selection, kept, worker, offer_batch, contest->contested);
}

static Status settle_uncontested(Evaluator *evaluator, SymbolId function, EvaluatorMode mode) {
    /* A table that earlier steps have filled keeps its place and so its indexes, and one with
     * clashes keeps those. */
    if (!mode.is_repeating && !evaluator->passes_conflicts &&
        rows_in(evaluator, function, TABLE_CANDIDATES) >
            rows_in(evaluator, function, TABLE_CERTAIN)) {
        state_swap(evaluator, function, TABLE_CANDIDATES, TABLE_CERTAIN);
    }
    return table_transfer(evaluator->context, filled_table(evaluator, function, TABLE_CANDIDATES),
                          (Route){.target = certain_table(evaluator, function)});
}

static Status settle_contested(Evaluator *evaluator, SymbolId function, const Table *candidates) {
    Context *context = evaluator->context;
    Table *trial;
    Table *contested;
    TRY(state_table(evaluator, function, TABLE_TRIAL, &trial));
    TRY(state_table(evaluator, function, TABLE_CONTESTED, &contested));
    TRY(rows_transfer(context, table_clashes(candidates), (Route){.target = trial}));
    TRY(table_visit(context, trial, true, contest_batch, &(Contest){candidates, contested}));
    TRY(table_commit(contested));
    TRY(table_transfer(context, candidates, (Route){.target = trial, .only = contested}));
    return table_transfer(
        context, candidates,
        (Route){.target = certain_table(evaluator, function), .unless = contested});
}

Status defaults_settle(Evaluator *evaluator, SymbolId function, EvaluatorMode mode) {
    assert(symbol_of(evaluator, function)->is_function);
    const Table *candidates = filled_table(evaluator, function, TABLE_CANDIDATES);
    if (!candidates) {
        return STATUS_OK;
    }
    bool has_rivals =
        table_clashes(candidates)->count > 0 || filled_table(evaluator, function, TABLE_TRIAL);
    return has_rivals ? settle_contested(evaluator, function, candidates)
                      : settle_uncontested(evaluator, function, mode);
}

/* NULL unless there is exactly one. */
static const Member *sole_default(const Stratum *stratum) {
    const Member *found = NULL;
    for (unsigned i = 0; i < stratum->members->len; i++) {
        if (stratum_member(stratum, i)->rule->kind == RULE_DEFAULT) {
            if (found) {
                return NULL;
            }
            found = stratum_member(stratum, i);
        }
    }
    return found;
}

Status defaults_apply_directly(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode,
                               bool *is_done) {
    assert(mode.join == MODE_CERTAIN && stratum->method == METHOD_DEFAULTS);
    const Member *member = sole_default(stratum);
    *is_done = member && !mode.has_bounds && !stratum_needs_bounds(evaluator, stratum) &&
               rule_value_follows_keys(evaluator->program, member->rule);
    if (!*is_done) {
        return STATUS_OK;
    }
    Pass pass = pass_of_head(evaluator, member, mode, FOCUS_ALL);
    pass.route.target = certain_table(evaluator, member->rule->head);
    table_set_yielding(pass.route.target, true);
    Status status = pass_run(evaluator, &pass);
    table_set_yielding(pass.route.target, false);
    return status;
}

Status defaults_find_contested(Evaluator *evaluator, SymbolId function) {
    Table *candidates;
    Table *contested;
    TRY(state_table(evaluator, function, TABLE_CANDIDATES, &candidates));
    TRY(state_table(evaluator, function, TABLE_CONTESTED, &contested));
    TRY(table_transfer(evaluator->context, filled_table(evaluator, function, TABLE_TRIAL),
                       (Route){.target = candidates}));
    return rows_transfer(evaluator->context, table_clashes(candidates),
                         (Route){.target = contested});
}
