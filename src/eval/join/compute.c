/* Steps that compute a column from others. */
#include "base/value/inline_number.h"
#include "eval/join/worker.h"

Status step_constant(JoinWorker *worker, const PlanStep *step, size_t *count) {
    Value value =
        step->kind == STEP_PARAMETER ? worker->joiner->parameters[step->value] : step->value;
    column_fill(worker_output(worker, step, 0), *count, value);
    return STATUS_OK;
}

/* Small integers are stored doubled, so their words add and subtract as they are. Gives false if
 * an operand is no small integer or the result is none. */
static inline bool apply_to_small(Operator operation, Value left, Value right, Value *result) {
    bool fails = ((left | right) & 1) != 0;
    if (operation == OPERATOR_ADD) {
        return !(__builtin_add_overflow(left, right, result) || fails);
    }
    if (operation == OPERATOR_SUBTRACT) {
        return !(__builtin_sub_overflow(left, right, result) || fails);
    }
    if (operation == OPERATOR_MULTIPLY) {
        return !(__builtin_mul_overflow(left, value_to_small(right), result) || fails);
    }
    if (fails || right <= 0) {
        return false;
    }
    /* Many processors divide short words several times faster. */
    Value quotient = (uint64_t)(left | right) <= UINT32_MAX
                         ? (Value)((uint32_t)left / (uint32_t)right)
                         : left / right;
    *result = operation == OPERATOR_DIVIDE ? value_from_small(quotient) : left - quotient * right;
    return true;
}

static inline bool apply_to_decimals(Operator operation, Value left, Value right, Value *result) {
    ShortNumber first;
    ShortNumber second;
    bool fails;
    if (operation == OPERATOR_MULTIPLY) {
        fails = !(inline_number_read(left, &first) & inline_number_read(right, &second)) ||
                __builtin_mul_overflow(first.mantissa, second.mantissa, &first.mantissa);
        first.scale += second.scale;
    } else {
        fails = !inline_number_align(left, right, &first, &second) ||
                (operation == OPERATOR_ADD
                     ? __builtin_add_overflow(first.mantissa, second.mantissa, &first.mantissa)
                     : __builtin_sub_overflow(first.mantissa, second.mantissa, &first.mantissa));
    }
    return !fails && inline_number_write(first, result);
}

static inline bool apply_to_columns(Operator operation, const Value *left, const Value *right,
                                    Value *results, size_t count) {
    bool succeeded = value_is_small(left[0] | right[0]);
    for (size_t row = 0, end = succeeded ? count : 0; row < end; row++) {
        succeeded &= apply_to_small(operation, left[row], right[row], &results[row]);
    }
    if (succeeded || operation == OPERATOR_DIVIDE || operation == OPERATOR_MODULO) {
        return succeeded;
    }
    size_t row = 0;
    while (row < count && apply_to_decimals(operation, left[row], right[row], &results[row])) {
        row++;
    }
    return row == count;
}

/* The common case: arithmetic on a whole batch of numbers that fit in their words. */
static bool apply_quickly(const JoinWorker *worker, const PlanStep *step, size_t count) {
    if (step->inputs.count != 2) {
        return false;
    }
    const Value *left = worker_input(worker, step, 0);
    const Value *right = worker_input(worker, step, 1);
    Value *results = worker_output(worker, step, 0);
    switch (step->operation) {
    case OPERATOR_ADD:
        return apply_to_columns(OPERATOR_ADD, left, right, results, count);
    case OPERATOR_SUBTRACT:
        return apply_to_columns(OPERATOR_SUBTRACT, left, right, results, count);
    case OPERATOR_MULTIPLY:
        return apply_to_columns(OPERATOR_MULTIPLY, left, right, results, count);
    case OPERATOR_DIVIDE:
        return apply_to_columns(OPERATOR_DIVIDE, left, right, results, count);
    case OPERATOR_MODULO:
        return apply_to_columns(OPERATOR_MODULO, left, right, results, count);
    default:
        return false;
    }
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

Status step_apply(JoinWorker *worker, const PlanStep *step, size_t *count) {
    if (apply_quickly(worker, step, *count)) {
        return STATUS_OK;
    }
    Fault fault;
    fault.operation = step->operation;
    fault.operand_count = step->inputs.count;
    fault.location = step->literal ? step->literal->location : worker->joiner->plan->rule->location;
    size_t kept = 0;
    for (size_t row = 0; row < *count; row++) {
        TRY(apply_to_row(worker, step, row, &fault));
        bool is_undefined =
            outcome_is_undefined(fault.outcome) || fault.outcome == OUTCOME_DIVISION_BY_ZERO;
        worker->selection[kept] = (uint32_t)row;
        kept += fault.outcome == OUTCOME_VALUE || (is_undefined && step->failure == FAILURE_PASSES);
    }
    worker_select(worker, step, kept, count);
    return STATUS_OK;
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
