#include "eval/monotone/premises.h"

#include "analyze/rule_variables.h"
#include "eval/transfer.h"

typedef struct {
    const Store *store;
    unsigned column;
    const Term *pattern;
    Value worst;
} PremiseCheck;

typedef struct {
    Store *store;
    RowFactor factor;
} FactorCheck;

/* Gives VALUE_UNDEFINED where an operation has no result, since the rule has no instance then. */
static Status compute_factor(const FactorCheck *check, const Term *term, const Batch *batch,
                             size_t row, Value *result) {
    *result = term->value;
    if (term->kind == TERM_VARIABLE) {
        unsigned column = 0;
        while (!term_is_variable(&check->factor.source->arguments[column], term->variable)) {
            column++;
        }
        *result = batch->columns[column][row];
    }
    if (term->kind == TERM_VARIABLE || term->kind == TERM_CONSTANT) {
        return STATUS_OK;
    }
    TRY(term->kind == TERM_OPERATION && term->argument_count <= MOST_TYPED_OPERANDS
            ? STATUS_OK
            : STATUS_PROGRAM);
    Value operands[MOST_TYPED_OPERANDS];
    for (unsigned i = 0; i < term->argument_count; i++) {
        TRY(compute_factor(check, &term->arguments[i], batch, row, &operands[i]));
    }
    Outcome outcome =
        operator_apply(check->store, term->operation, operands, term->argument_count, result);
    return outcome == OUTCOME_NO_MEMORY ? STATUS_LIMIT : STATUS_OK;
}

static Status check_factors(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    const FactorCheck *check = data;
    for (size_t row = 0; row < batch->count; row++) {
        Value factor;
        TRY(compute_factor(check, check->factor.term, batch, row, &factor));
        if (factor != VALUE_UNDEFINED &&
            value_compare(check->store, factor, value_from_small(0)) < 0) {
            return STATUS_PROGRAM;
        }
    }
    return STATUS_OK;
}

Status premises_check_factors(const Evaluator *evaluator, const Trends *trends) {
    for (unsigned i = 0; i < trends->factors->len; i++) {
        FactorCheck check = {evaluator->context->store,
                             g_array_index(trends->factors, RowFactor, i)};
        TRY(table_visit(evaluator->context, certain_table(evaluator, check.factor.source->symbol),
                        true, check_factors, &check));
    }
    return STATUS_OK;
}

static bool fits_pattern(const PremiseCheck *check, Value value) {
    if (!value_is_compound(value)) {
        return value == check->worst;
    }
    Compound compound = value_compound(check->store, value);
    return compound.name == check->pattern->value &&
           compound.arity == check->pattern->argument_count && !compound.negated;
}

static Status check_unpacked(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    const PremiseCheck *check = data;
    for (size_t row = 0; row < batch->count; row++) {
        if (!fits_pattern(check, batch->columns[check->column][row])) {
            return STATUS_PROGRAM;
        }
    }
    return STATUS_OK;
}

Status premises_check_unpacked(const Evaluator *evaluator, const Trends *trends) {
    for (unsigned i = 0; i < trends->unpacked->len; i++) {
        UnpackedColumn unpacked = g_array_index(trends->unpacked, UnpackedColumn, i);
        Trend trend = trends->columns[stratum_place(trends->stratum, unpacked.symbol)].trend;
        PremiseCheck check = {evaluator->context->store, unpacked.column, unpacked.pattern,
                              trend_worst(trend)};
        TRY(table_visit(evaluator->context, certain_table(evaluator, unpacked.symbol), true,
                        check_unpacked, &check));
    }
    return STATUS_OK;
}

/* The operation might have a result for a worse value, which another answer set could use. A number
 * that meets a misfit does not cause it, and a result that does not fit is an error. */
Status premises_check_fault(const Trends *trends, const Fault *fault) {
    bool takes_numbers = !operator_gives_dates(fault->operation);
    for (unsigned i = 0; fault->outcome == OUTCOME_UNDEFINED && i < trends->operands->len; i++) {
        MovingOperand moving = g_array_index(trends->operands, MovingOperand, i);
        if (moving.operation == fault->operation) {
            Value operand = fault->operands[moving.place];
            if (operand != trend_worst(moving.trend) &&
                !(takes_numbers && value_is_number(operand))) {
                return STATUS_PROGRAM;
            }
        }
    }
    return STATUS_OK;
}
