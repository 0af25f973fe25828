/* Steps that drop the rows for which a literal is false. */
#include "base/value/batch_order.h"
#include "eval/aggregate/summary.h"
#include "eval/join/worker.h"

/* Stands for an undecided value or condition where it does not matter which. */
#define UNKNOWN value_from_marker(0)

/* Puts the step's sign before the condition, and keeps the row unless that is false. */
static size_t keep_unless_false(JoinWorker *worker, const PlanStep *step, size_t row,
                                Value positive, size_t kept) {
    Value condition =
        positive == UNKNOWN ? CONDITION_TRUE : condition_with_sign(positive, step->sign);
    Value *conditions = worker_output(worker, step, 0);
    if (conditions) {
        conditions[row] = condition;
    }
    worker->selection[kept] = (uint32_t)row;
    return kept + (condition != CONDITION_FALSE);
}

static Status compare_values(const Joiner *joiner, Value left, Relation relation, Value right,
                             Value *condition) {
    if (left == VALUE_UNDEFINED || right == VALUE_UNDEFINED) {
        *condition = CONDITION_FALSE;
    } else if (!value_is_marker(left) && !value_is_marker(right)) {
        bool holds = relation_accepts(relation, value_compare(joiner->context->store, left, right));
        *condition = holds ? CONDITION_TRUE : CONDITION_FALSE;
    } else if (joiner->plan->mode == MODE_GROUND) {
        return residue_compare(joiner->residue, left, relation, right, condition);
    } else {
        *condition = UNKNOWN;
    }
    return STATUS_OK;
}

Status step_compare(JoinWorker *worker, const PlanStep *step, size_t *count) {
    const Value *left = worker_input(worker, step, 0);
    const Value *right = worker_input(worker, step, 1);
    if (!step->meets_markers) {
        RowSet holding = row_set_all(*count);
        if (step->meets_undefined) {
            row_set_keep_value(&holding, left, VALUE_UNDEFINED, false);
            row_set_keep_value(&holding, right, VALUE_UNDEFINED, false);
        }
        values_keep_related(worker->joiner->context->store, &holding, left, step->relation, right);
        if (step->sign == SIGN_NOT) {
            RowSet positive = holding;
            holding = row_set_all(*count);
            row_set_subtract(&holding, &positive);
        }
        worker_keep(worker, step, &holding, count);
        return STATUS_OK;
    }
    size_t kept = 0;
    for (size_t row = 0; row < *count; row++) {
        Value condition;
        TRY(compare_values(worker->joiner, left[row], step->relation, right[row], &condition));
        kept = keep_unless_false(worker, step, row, condition, kept);
    }
    worker_select(worker, step, kept, count);
    return STATUS_OK;
}

Status step_within(JoinWorker *worker, const PlanStep *step, size_t *count) {
    const Store *store = worker->joiner->context->store;
    size_t kept = 0;
    for (size_t row = 0; row < *count; row++) {
        int64_t low = 0;
        int64_t high = 0;
        int64_t member = 0;
        if (!value_integer(store, worker_input(worker, step, 0)[row], &low) ||
            !value_integer(store, worker_input(worker, step, 1)[row], &high)) {
            TRY(worker_refuse_interval(worker, step, row));
            continue;
        }
        worker->selection[kept] = (uint32_t)row;
        kept += value_integer(store, worker_input(worker, step, 2)[row], &member) &&
                low <= member && member <= high;
    }
    worker_select(worker, step, kept, count);
    return STATUS_OK;
}

/* Looks the step's inputs up in a table that may be NULL. */
static void find_inputs(const JoinWorker *worker, const PlanStep *step, const Table *table,
                        size_t count, Value *found) {
    Value *keys[MAX_WIDTH];
    worker_inputs(worker, step, keys);
    find_or_miss(table, keys, count, found);
}

static bool has_marker(const JoinWorker *worker, const PlanStep *step, size_t row) {
    for (unsigned i = 0; step->meets_markers && i < step->inputs.count; i++) {
        if (value_is_marker(worker_input(worker, step, i)[row])) {
            return true;
        }
    }
    return false;
}

static size_t select_undecided_negation(JoinWorker *worker, const PlanStep *step, size_t count) {
    const Value *certain = worker->found[0];
    Value *possible = worker->found[1];
    find_inputs(worker, step, step->access.possible, count, possible);
    size_t kept = 0;
    for (size_t row = 0; row < count; row++) {
        Value atom = certain[row] != VALUE_UNDEFINED ? CONDITION_TRUE : CONDITION_FALSE;
        if (atom == CONDITION_FALSE && possible[row] != VALUE_UNDEFINED) {
            if (step->access.view == VIEW_DECIDED) {
                continue;
            }
            atom = worker->joiner->plan->mode == MODE_GROUND ? possible[row] : UNKNOWN;
        }
        kept = keep_unless_false(worker, step, row, has_marker(worker, step, row) ? UNKNOWN : atom,
                                 kept);
    }
    return kept;
}

Status step_negated(JoinWorker *worker, const PlanStep *step, size_t *count) {
    Value *found = worker->found[0];
    find_inputs(worker, step, step->access.certain, *count, found);
    bool wants_missing = step->sign == SIGN_NOT;
    bool skips_open = step->access.possible && step->access.view == VIEW_DECIDED && wants_missing;
    if (!skips_open && (step->access.possible || step->meets_markers)) {
        worker_select(worker, step, select_undecided_negation(worker, step, *count), count);
        return STATUS_OK;
    }
    RowSet holding = row_set_all(*count);
    row_set_keep_value(&holding, found, VALUE_UNDEFINED, wants_missing);
    if (skips_open) {
        find_inputs(worker, step, step->access.possible, *count, found);
        row_set_keep_value(&holding, found, VALUE_UNDEFINED, true);
    }
    worker_keep(worker, step, &holding, count);
    return STATUS_OK;
}

Status step_try_read(JoinWorker *worker, const PlanStep *step, size_t *count) {
    const Access *access = &step->access;
    Value *values = worker_output(worker, step, 0);
    find_inputs(worker, step, access->certain, *count, values);
    if (!access->open && !access->is_unbounded && !step->meets_markers) {
        return STATUS_OK;
    }
    Value *markers = worker->found[0];
    find_inputs(worker, step, access->open, *count, markers);
    size_t kept = 0;
    for (size_t row = 0; row < *count; row++) {
        bool is_open = values[row] == VALUE_UNDEFINED && markers[row] != VALUE_UNDEFINED;
        if (is_open) {
            values[row] = markers[row];
        } else if (values[row] == VALUE_UNDEFINED &&
                   (access->is_unbounded || has_marker(worker, step, row))) {
            values[row] = UNKNOWN;
        }
        worker->selection[kept] = (uint32_t)row;
        kept += !is_open || access->view != VIEW_DECIDED;
    }
    worker_select(worker, step, kept, count);
    return STATUS_OK;
}

static Status judge_aggregate(const JoinWorker *worker, const PlanStep *step, size_t row,
                              Value *condition) {
    const Joiner *joiner = worker->joiner;
    Bounds bounds = {.count = step->literal->guard_count};
    for (unsigned i = 0; i < bounds.count; i++) {
        bounds.relations[i] = step->literal->guards[i].relation;
        bounds.bounds[i] = worker_input(worker, step, i + 1)[row];
    }
    Value value = worker_input(worker, step, 0)[row];
    Summary *summary = value_is_marker(value) ? summary_of(joiner->residue, value) : NULL;
    Truth truth = bounds_judge(joiner->context->store, &bounds, summary ? summary->low : value,
                               summary ? summary->high : value);
    if (truth == TRUTH_UNKNOWN && joiner->plan->mode == MODE_GROUND) {
        return summary_condition(joiner->residue, summary, &bounds, joiner->plan->rule->origin,
                                 condition);
    }
    const Value conditions[] = {
        [TRUTH_FALSE] = CONDITION_FALSE, [TRUTH_UNKNOWN] = UNKNOWN, [TRUTH_TRUE] = CONDITION_TRUE};
    *condition = conditions[truth];
    return STATUS_OK;
}

static bool are_terms(const Value *column, size_t count) {
    bool has_other = false;
    for (size_t row = 0; row < count; row++) {
        has_other |= value_is_marker(column[row]) | (column[row] == VALUE_UNDEFINED) |
                     (column[row] == NO_TOTAL);
    }
    return !has_other;
}

/* The common case: a positive literal over decided totals. Gives false for any other. */
static bool test_decided_totals(JoinWorker *worker, const PlanStep *step, size_t *count) {
    const Value *totals = worker_input(worker, step, 0);
    if (step->access.open || step->sign != SIGN_POSITIVE || step->literal->guard_count == 0 ||
        !are_terms(totals, *count)) {
        return false;
    }
    RowSet holding = row_set_all(*count);
    for (unsigned i = 0; i < step->literal->guard_count; i++) {
        const Value *bounds = worker_input(worker, step, i + 1);
        if (bounds != totals && !are_terms(bounds, *count)) {
            return false;
        }
        values_keep_related(worker->joiner->context->store, &holding, totals,
                            step->literal->guards[i].relation, bounds);
    }
    worker_keep(worker, step, &holding, count);
    return true;
}

Status step_guards(JoinWorker *worker, const PlanStep *step, size_t *count) {
    if (test_decided_totals(worker, step, count)) {
        return STATUS_OK;
    }
    bool wants_certain = worker->joiner->plan->mode == MODE_CERTAIN;
    bool skips_open = !wants_certain && step->access.view == VIEW_DECIDED;
    size_t kept = 0;
    for (size_t row = 0; row < *count; row++) {
        if (skips_open && value_is_marker(worker_input(worker, step, 0)[row])) {
            continue;
        }
        Value condition;
        TRY(judge_aggregate(worker, step, row, &condition));
        if (!wants_certain || condition != UNKNOWN) {
            kept = keep_unless_false(worker, step, row, condition, kept);
        }
    }
    worker_select(worker, step, kept, count);
    return STATUS_OK;
}
