#include "base/builtin/operator.h"

#include <assert.h>

#include "base/builtin/print.h"
#include "base/value/text.h"

OperandCount operator_arity(Operator operation) {
    const OperatorDefinition *definition = operator_definition(operation);
    unsigned most = 0;
    while (most < MOST_TYPED_OPERANDS && definition->takes[most] != 0) {
        most++;
    }
    return definition->is_variadic ? (OperandCount){0, UINT_MAX}
                                   : (OperandCount){most - definition->optional, most};
}

unsigned operator_mode_operand(Operator operation) {
    return operator_definition(operation)->gives == GIVES_ROUNDED
               ? operator_arity(operation).most - 1
               : NO_OPERAND;
}

unsigned operator_places_operand(Operator operation) {
    unsigned mode = operator_mode_operand(operation);
    return mode == NO_OPERAND ? NO_OPERAND : mode - 1;
}

static ValueKinds kinds_at(const OperatorDefinition *definition, unsigned place) {
    if (definition->is_variadic) {
        return definition->takes[0];
    }
    return place < MOST_TYPED_OPERANDS ? definition->takes[place] : 0;
}

ValueKinds operator_takes(Operator operation, unsigned place) {
    return kinds_at(operator_definition(operation), place);
}

bool operator_gives_decimal(Operator operation, bool has_decimal_operand, Value places) {
    switch (operator_definition(operation)->gives) {
    case GIVES_ROUNDED:
        return !value_is_small(places) || value_to_small(places) > 0;
    case GIVES_LIKE_NUMBER:
    case GIVES_NEGATION:
    case GIVES_AN_OPERAND:
        return has_decimal_operand;
    case GIVES_NUMBER:
    case GIVES_STRING:
    case GIVES_DATE:
    case GIVES_LIKE_DATE:
    case GIVES_TRUTH:
        break;
    }
    return false;
}

/* A wrong number of operands has been reported by the parser, which goes on to find more. */
static bool is_in_domain(const OperatorDefinition *definition, const Value *operands,
                         unsigned count) {
    bool fits = definition->is_variadic || kinds_at(definition, count + definition->optional) == 0;
    for (unsigned place = 0; place < count; place++) {
        ValueKinds kinds = kinds_at(definition, place);
        fits &= kinds == KIND_ANY ? operands[place] != VALUE_UNDEFINED
                                  : (kinds & value_kind(operands[place])) != 0;
    }
    return fits;
}

Outcome operator_apply(Store *store, Operator operation, const Value *operands, unsigned count,
                       Value *result) {
    const OperatorDefinition *definition = operator_definition(operation);
    BuiltinCall call = {store, operands, count, VALUE_UNDEFINED};
    Outcome outcome =
        is_in_domain(definition, operands, count) ? definition->apply(&call) : OUTCOME_UNDEFINED;
    assert((outcome == OUTCOME_VALUE) == (call.result != VALUE_UNDEFINED));
    *result = call.result;
    return outcome;
}

typedef struct {
    const Store *store;
    const Value *operands;
} FailedOperands;

static void print_failed_operand(const void *data, unsigned place, Precedence floor, GString *out) {
    (void)floor;
    const FailedOperands *failed = data;
    value_print_brief(failed->store, failed->operands[place], out);
}

void operator_print_application(const Store *store, Operator operation, const Value *operands,
                                unsigned count, GString *out) {
    static const OperationStyle STYLE = {print_failed_operand, .has_spaces = true,
                                         .prefix_is_call = true};
    operation_print(&STYLE, (Operation){operation, count, &(FailedOperands){store, operands}},
                    PRECEDENCE_NONE, out);
}

void operator_describe_failure(const Store *store, Outcome outcome, Operator operation,
                               const Value *operands, unsigned count, GString *out) {
    assert(outcome == OUTCOME_OVERFLOW || outcome == OUTCOME_FRACTION);
    const OperatorDefinition *definition = operator_definition(operation);
    operator_print_application(store, operation, operands, count, out);
    if (outcome == OUTCOME_FRACTION) {
        g_string_append_printf(out, " %s",
                               definition->on_fraction
                                   ? definition->on_fraction
                                   : "needs whole numbers; apply @round, @floor or @ceil first");
    } else {
        g_string_append_printf(out, " does not fit: %s",
                               definition->on_overflow
                                   ? definition->on_overflow
                                   : "a number has at most 38 digits and 38 places; bound the "
                                     "operands, or shorten decimals with @round");
    }
}
