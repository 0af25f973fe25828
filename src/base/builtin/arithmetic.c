#include "base/builtin/builtin.h"

#include "base/value/number.h"

enum { MOST_OPERANDS = 3 };

static Outcome fitting(bool fits) {
    return fits ? OUTCOME_VALUE : OUTCOME_OVERFLOW;
}

/* Division truncates, as in clingo. */
static Outcome apply_whole(Operator operation, int64_t left, int64_t right, int64_t *result) {
    switch (operation) {
    case OPERATOR_AND:
        *result = left & right;
        return OUTCOME_VALUE;
    case OPERATOR_OR:
        *result = left | right;
        return OUTCOME_VALUE;
    case OPERATOR_XOR:
        *result = left ^ right;
        return OUTCOME_VALUE;
    case OPERATOR_COMPLEMENT:
        *result = ~left;
        return OUTCOME_VALUE;
    default:
        break;
    }
    if (right == 0) {
        return OUTCOME_DIVISION_BY_ZERO;
    }
    if (right == -1) {
        *result = 0;
        return fitting(operation == OPERATOR_MODULO || !__builtin_sub_overflow(0, left, result));
    }
    *result = operation == OPERATOR_DIVIDE ? left / right : left % right;
    return OUTCOME_VALUE;
}

/* As in clingo, a negative power of a whole number is 0, even that of 1. */
static Outcome apply_power(Number base, Number exponent, Number *result) {
    if (exponent.scale || (exponent.mantissa < 0 && base.scale)) {
        return OUTCOME_FRACTION;
    }
    if (exponent.mantissa < 0) {
        *result = (Number){0, 0};
        return base.mantissa ? OUTCOME_VALUE : OUTCOME_DIVISION_BY_ZERO;
    }
    return fitting(number_power(base, (uint64_t)exponent.mantissa, result));
}

static Outcome apply_quotient(Number dividend, Number divisor, Number places, Number *result) {
    if (places.scale) {
        return OUTCOME_UNDEFINED;
    }
    if (divisor.mantissa == 0) {
        return OUTCOME_DIVISION_BY_ZERO;
    }
    return fitting(number_divide(dividend, divisor, places.mantissa, result));
}

static Outcome apply(Operator operation, const Number *numbers, Number *result) {
    const Number zero = {0, 0};
    switch (operation) {
    case OPERATOR_ADD:
        return fitting(number_add(numbers[0], numbers[1], result));
    case OPERATOR_SUBTRACT:
        return fitting(number_subtract(numbers[0], numbers[1], result));
    case OPERATOR_MULTIPLY:
        return fitting(number_multiply(numbers[0], numbers[1], result));
    case OPERATOR_POWER:
        return apply_power(numbers[0], numbers[1], result);
    case OPERATOR_NEGATE:
        return fitting(number_subtract(zero, numbers[0], result));
    case OPERATOR_ABSOLUTE:
        *result = numbers[0];
        return fitting(result->mantissa >= 0 || number_subtract(zero, numbers[0], result));
    case OPERATOR_ROUND:
        return apply_quotient(numbers[0], (Number){1, 0}, numbers[1], result);
    case OPERATOR_DIV:
        return apply_quotient(numbers[0], numbers[1], numbers[2], result);
    case OPERATOR_FLOOR:
        result->mantissa = number_floor(numbers[0]);
        return OUTCOME_VALUE;
    case OPERATOR_CEIL:
        result->mantissa = number_ceiling(numbers[0]);
        return OUTCOME_VALUE;
    default:
        if (numbers[0].scale || numbers[1].scale) {
            return OUTCOME_FRACTION;
        }
        return apply_whole(operation, numbers[0].mantissa, numbers[1].mantissa, &result->mantissa);
    }
}

Outcome builtin_arithmetic(Store *store, Operator operation, const Value *operands, unsigned count,
                           Value *result) {
    if (operation == OPERATOR_NEGATE && value_is_compound(operands[0])) {
        Compound compound = value_compound(store, operands[0]);
        compound.negated = !compound.negated;
        return builtin_stored(store_compound(store, compound, result));
    }
    Number numbers[MOST_OPERANDS] = {0};
    for (unsigned index = 0; index < count; index++) {
        if (!value_is_number(operands[index])) {
            return OUTCOME_UNDEFINED;
        }
        numbers[index] = value_number(store, operands[index]);
    }
    Number number = {0, 0};
    Outcome outcome = apply(operation, numbers, &number);
    return outcome == OUTCOME_VALUE ? builtin_stored(store_number(store, number, result)) : outcome;
}
