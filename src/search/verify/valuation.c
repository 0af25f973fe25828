#include "search/verify/valuation.h"

#include <string.h>

#include "search/verify/reduct.h"

static void evaluate_applications(Valuation *valuation) {
    const GroundProgram *program = valuation->program;
    memset(valuation->has_rival.items, 0, program->atom_count * sizeof(bool));
    for (size_t a = 0; a < program->applications.count; a++) {
        const Application *application = &program->applications.items[a];
        const bool *first = valuation->model + application->first_atom;
        const bool *found = memchr(first, true, application->count);
        valuation->value_atoms.items[a] = found ? (Atom)(found - valuation->model) : GROUND_NONE;
        if (found) {
            size_t rest = application->count - (size_t)(found - first) - 1;
            valuation->has_two_values |= memchr(found + 1, true, rest) != NULL;
            memset(valuation->has_rival.items + application->first_atom, true, application->count);
            valuation->has_rival.items[found - valuation->model] = false;
        }
    }
}

static int severity(Outcome outcome) {
    switch (outcome) {
    case OUTCOME_VALUE:
        return 0;
    case OUTCOME_UNDEFINED:
    case OUTCOME_NO_RESULT:
        return 3;
    case OUTCOME_DIVISION_BY_ZERO:
        return 2;
    case OUTCOME_OVERFLOW:
    case OUTCOME_FRACTION:
    case OUTCOME_NO_MEMORY:
        break;
    }
    return 1;
}

Evaluated evaluated_worse(Evaluated left, Evaluated right) {
    return severity(right.outcome) > severity(left.outcome) ? right : left;
}

/* Leaves the operands' values in `operands`, and the worst of them in `worst`. */
static Status gather_operands(Valuation *valuation, const Expression *expression,
                              Evaluated *worst) {
    TRY(VECTOR_RESERVE(valuation->context->memory, &valuation->operands, expression->count));
    *worst = (Evaluated){.outcome = OUTCOME_VALUE};
    for (uint32_t i = 0; i < expression->count; i++) {
        ExpressionId id = valuation->program->operands.items[expression->first + i];
        Evaluated operand = valuation->expressions.items[id];
        valuation->operands.items[i] = operand.value;
        if (operand.outcome != OUTCOME_VALUE) {
            *worst = evaluated_worse(*worst, operand);
        }
    }
    return STATUS_OK;
}

static Status evaluate_operation(Valuation *valuation, ExpressionId id, Evaluated *result) {
    const Expression *expression = &valuation->program->expressions.items[id];
    TRY(gather_operands(valuation, expression, result));
    if (result->outcome == OUTCOME_VALUE) {
        result->culprit = id;
        result->outcome =
            operator_apply(valuation->context->store, expression->operation,
                           valuation->operands.items, expression->count, &result->value);
        valuation->has_failures |=
            result->outcome != OUTCOME_VALUE && !outcome_is_undefined(result->outcome);
    }
    return result->outcome == OUTCOME_NO_MEMORY ? STATUS_LIMIT : STATUS_OK;
}

static Value read_application(const Valuation *valuation, ApplicationId id) {
    const Application *application = &valuation->program->applications.items[id];
    Atom atom = valuation->value_atoms.items[id];
    if (atom == GROUND_NONE) {
        return VALUE_UNDEFINED;
    }
    return valuation->program->values
        .items[application->first_value + atom - application->first_atom];
}

static Status evaluate_expressions(Valuation *valuation) {
    for (ExpressionId id = 0; id < valuation->program->expressions.count; id++) {
        const Expression *expression = &valuation->program->expressions.items[id];
        Evaluated *result = &valuation->expressions.items[id];
        if (expression->kind == EXPRESSION_OPERATION) {
            TRY(evaluate_operation(valuation, id, result));
            continue;
        }
        Value value = expression->kind == EXPRESSION_CONSTANT
                          ? expression->constant
                          : read_application(valuation, expression->first);
        *result = (Evaluated){value, value == VALUE_UNDEFINED ? OUTCOME_UNDEFINED : OUTCOME_VALUE};
    }
    return STATUS_OK;
}

static void evaluate_comparisons(Valuation *valuation) {
    for (size_t i = 0; i < valuation->program->comparisons.count; i++) {
        const Comparison *comparison = &valuation->program->comparisons.items[i];
        Value left = valuation->expressions.items[comparison->left].value;
        Value right = valuation->expressions.items[comparison->right].value;
        valuation->comparisons.items[i] =
            left != VALUE_UNDEFINED && right != VALUE_UNDEFINED &&
            relation_accepts(comparison->relation,
                             value_compare(valuation->context->store, left, right));
    }
}

static void evaluate_aggregates(Valuation *valuation) {
    const GroundProgram *program = valuation->program;
    int64_t total = 0;
    for (size_t a = 0; a < program->aggregates.count; a++) {
        const GroundAggregate *aggregate = &program->aggregates.items[a];
        if (a == 0 || aggregate[-1].first != aggregate->first ||
            aggregate[-1].count != aggregate->count) {
            total = 0;
            for (uint32_t i = 0; i < aggregate->count; i++) {
                const WeightedAtom *element = &program->elements.items[aggregate->first + i];
                total += valuation->model[element->atom] ? element->weight : 0;
            }
        }
        valuation->aggregates.items[a] = aggregate_accepts(aggregate, total, total);
    }
}

Status valuation_compute(Valuation *valuation, const GroundProgram *program, const bool *model) {
    Memory *memory = valuation->context->memory;
    valuation->program = program;
    valuation->model = model;
    valuation->has_two_values = valuation->has_failures = false;
    TRY(VECTOR_RESERVE(memory, &valuation->value_atoms, program->applications.count));
    TRY(VECTOR_RESERVE(memory, &valuation->has_rival, (size_t)program->atom_count + 1));
    TRY(VECTOR_RESERVE(memory, &valuation->expressions, program->expressions.count));
    TRY(VECTOR_RESERVE(memory, &valuation->comparisons, program->comparisons.count));
    TRY(VECTOR_RESERVE(memory, &valuation->aggregates, program->aggregates.count));
    evaluate_applications(valuation);
    TRY(evaluate_expressions(valuation));
    evaluate_comparisons(valuation);
    evaluate_aggregates(valuation);
    return STATUS_OK;
}

Status valuation_describe(Valuation *valuation, Evaluated misfit, GString *out) {
    const Expression *expression = &valuation->program->expressions.items[misfit.culprit];
    Evaluated worst;
    TRY(gather_operands(valuation, expression, &worst));
    operator_describe_failure(valuation->context->store, misfit.outcome, expression->operation,
                              valuation->operands.items, expression->count, out);
    return STATUS_OK;
}

void valuation_free(Valuation *valuation) {
    Memory *memory = valuation->context->memory;
    VECTOR_FREE(memory, &valuation->value_atoms);
    VECTOR_FREE(memory, &valuation->has_rival);
    VECTOR_FREE(memory, &valuation->expressions);
    VECTOR_FREE(memory, &valuation->comparisons);
    VECTOR_FREE(memory, &valuation->aggregates);
    VECTOR_FREE(memory, &valuation->operands);
}
