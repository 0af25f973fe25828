/* Steps that compute a column from others. */
#include "base/builtin/batch_arithmetic.h"
#include "eval/join/worker.h"

Status step_constant(JoinWorker *worker, const PlanStep *step, size_t *count) {
    Value value =
        step->kind == STEP_PARAMETER ? worker->joiner->parameters[step->value] : step->value;
    column_fill(worker_output(worker, step, 0), *count, value);
    return STATUS_OK;
}

/* Copies a row's inputs. Gives VALUE_UNDEFINED if one is undefined, else a marker if one is a
 * marker, else 0. */
static Value gather_operands(const JoinWorker *worker, const PlanStep *step, size_t row,
                             Value *operands) {
    Value oddity = 0;
    for (unsigned i = 0; i < step->inputs.count; i++) {
        operands[i] = worker_input(worker, step, i)[row];
        if (operands[i] == VALUE_UNDEFINED || (oddity == 0 && value_is_marker(operands[i]))) {
            oddity = operands[i];
        }
    }
    return oddity;
}

static bool watches_misfits(const Joiner *joiner, const PlanStep *step) {
    MisfitWatch watch = joiner->sink->misfits;
    bool is_built_in = operator_definition(step->operation)->notation == NOTATION_CALL;
    return !(step->literal && step->literal->is_test) &&
           (watch == MISFITS_OF_ALL || (watch == MISFITS_OF_BUILT_INS && is_built_in));
}

static Status apply_to_row(JoinWorker *worker, const PlanStep *step, size_t row, Fault *fault) {
    Joiner *joiner = worker->joiner;
    Value *result = &worker_output(worker, step, 0)[row];
    *result = gather_operands(worker, step, row, fault->operands);
    fault->outcome = *result == VALUE_UNDEFINED ? OUTCOME_UNDEFINED : OUTCOME_VALUE;
    bool is_misfit = false;
    if (*result == 0) {
        fault->outcome = operator_apply(joiner->context->store, step->operation, fault->operands,
                                        step->inputs.count, result);
        is_misfit = fault->outcome == OUTCOME_UNDEFINED && watches_misfits(joiner, step);
    } else if (value_is_marker(*result) && joiner->plan->mode == MODE_GROUND) {
        return residue_apply(joiner->residue, step->operation, fault->operands, step->inputs.count,
                             result);
    }
    if (fault->outcome == OUTCOME_NO_MEMORY) {
        return STATUS_LIMIT;
    }
    bool is_fault = fault->outcome != OUTCOME_VALUE && !outcome_is_undefined(fault->outcome);
    return (is_fault || is_misfit) && step->failure != FAILURE_IS_QUIET
               ? worker_follow_fault(worker, step, row, fault)
               : STATUS_OK;
}

/* Computes the rows that can be done in bulk, and gives the others. */
static RowSet apply_in_bulk(const JoinWorker *worker, const PlanStep *step, CallMemo *memo,
                            size_t count) {
    Value *results = worker_output(worker, step, 0);
    if (memo) {
        Value *operands[MOST_MEMO_OPERANDS];
        worker_inputs(worker, step, operands);
        return call_memo_find(memo, operands, count, results);
    }
    return step->inputs.count == 2
               ? arithmetic_apply_batch(step->operation, worker_input(worker, step, 0),
                                        worker_input(worker, step, 1), results, count)
               : row_set_all(count);
}

/* `memo` may be NULL. */
static Status apply_row_by_row(JoinWorker *worker, const PlanStep *step, CallMemo *memo,
                               const RowSet *rows, size_t *count) {
    Fault fault;
    fault.operation = step->operation;
    fault.operand_count = step->inputs.count;
    fault.location = step->literal ? step->literal->location : worker->joiner->plan->rule->location;
    Value *is_dropped = worker->found[0];
    column_fill(is_dropped, *count, false);
    for (size_t i = 0, listed = row_set_list(rows, worker->selection); i < listed; i++) {
        size_t row = worker->selection[i];
        TRY(apply_to_row(worker, step, row, &fault));
        bool is_undefined =
            outcome_is_undefined(fault.outcome) || fault.outcome == OUTCOME_DIVISION_BY_ZERO;
        is_dropped[row] =
            fault.outcome != OUTCOME_VALUE && !(is_undefined && step->failure == FAILURE_PASSES);
        if (memo && fault.outcome == OUTCOME_VALUE) {
            call_memo_add(memo, fault.operands, worker_output(worker, step, 0)[row]);
        }
    }
    RowSet kept = row_set_all(*count);
    row_set_keep_value(&kept, is_dropped, false, true);
    worker_keep(worker, step, &kept, count);
    return STATUS_OK;
}

/* The step's memo for the next `count` rows, or NULL. Steps get the worker's memos as they come. */
static Status choose_memo(JoinWorker *worker, const PlanStep *step, size_t count, CallMemo **memo) {
    *memo = NULL;
    if (worker->fault || step->meets_markers ||
        !call_memo_suits(step->operation, step->inputs.count)) {
        return STATUS_OK;
    }
    unsigned place = 0;
    while (place < worker->memo_count && worker->memos[place].step != step) {
        place++;
    }
    if (place == MOST_MEMOS) {
        return STATUS_OK;
    }
    if (place == worker->memo_count) {
        worker->memos[worker->memo_count++] = (StepMemo){step, {.width = step->inputs.count}};
    }
    CallMemo *own = &worker->memos[place].memo;
    TRY(call_memo_expect(worker->joiner->context->memory, own, count));
    *memo = call_memo_is_open(own) ? own : NULL;
    return STATUS_OK;
}

void worker_forget_memos(JoinWorker *worker) {
    while (worker->memo_count > 0) {
        call_memo_close(worker->joiner->context->memory, &worker->memos[--worker->memo_count].memo);
    }
}

Status step_apply(JoinWorker *worker, const PlanStep *step, size_t *count) {
    CallMemo *memo;
    TRY(choose_memo(worker, step, *count, &memo));
    RowSet left_over = apply_in_bulk(worker, step, memo, *count);
    return row_set_size(&left_over) > 0 ? apply_row_by_row(worker, step, memo, &left_over, count)
                                        : STATUS_OK;
}

Status step_build(JoinWorker *worker, const PlanStep *step, size_t *count) {
    Value arguments[MAX_WIDTH];
    Value *results = worker_output(worker, step, 0);
    for (size_t row = 0; row < *count; row++) {
        results[row] = gather_operands(worker, step, row, arguments);
    }
    Value *columns[MAX_WIDTH];
    worker_inputs(worker, step, columns);
    return store_compounds(worker->joiner->context->store, step->value, columns, step->inputs.count,
                           *count, results);
}

Status step_unpack(JoinWorker *worker, const PlanStep *step, size_t *count) {
    const Value *terms = worker_input(worker, step, 0);
    size_t kept = 0;
    for (size_t row = 0; row < *count; row++) {
        if (!value_is_compound(terms[row])) {
            continue;
        }
        Compound term = value_compound(worker->joiner->context->store, terms[row]);
        if (term.name == step->value && !term.negated && term.arity == step->outputs.count) {
            for (unsigned i = 0; i < term.arity; i++) {
                worker_output(worker, step, i)[row] = term.arguments[i];
            }
            worker->selection[kept++] = (uint32_t)row;
        }
    }
    worker_select(worker, step, kept, count);
    return STATUS_OK;
}

Status step_sign(JoinWorker *worker, const PlanStep *step, size_t *count) {
    for (size_t row = 0; row < *count; row++) {
        worker_output(worker, step, 0)[row] =
            condition_with_sign(worker_input(worker, step, 0)[row], step->sign);
    }
    return STATUS_OK;
}
