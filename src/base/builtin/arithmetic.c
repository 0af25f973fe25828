/* The operators, and the built-in functions of numbers. */
#include "base/builtin/builtin.h"
#include "base/value/number.h"

typedef bool Combination(Number left, Number right, Number *result);

static Outcome combine(BuiltinCall *call, Combination *combination, Number left, Number right) {
    Number result;
    return combination(left, right, &result) ? give_number(call, result) : OUTCOME_OVERFLOW;
}

Outcome builtin_add(BuiltinCall *call) {
    return combine(call, number_add, number_operand(call, 0), number_operand(call, 1));
}

Outcome builtin_subtract(BuiltinCall *call) {
    return combine(call, number_subtract, number_operand(call, 0), number_operand(call, 1));
}

Outcome builtin_multiply(BuiltinCall *call) {
    return combine(call, number_multiply, number_operand(call, 0), number_operand(call, 1));
}

Outcome builtin_negate(BuiltinCall *call) {
    if (value_is_number(call->operands[0])) {
        return combine(call, number_subtract, (Number){0, 0}, number_operand(call, 0));
    }
    Compound compound = value_compound(call->store, call->operands[0]);
    compound.negated = !compound.negated;
    Value negation = VALUE_UNDEFINED;
    return give_stored(call, store_compound(call->store, compound, &negation), &negation);
}

Outcome builtin_absolute(BuiltinCall *call) {
    return number_operand(call, 0).mantissa < 0 ? builtin_negate(call)
                                                : give_value(call, call->operands[0]);
}

static bool read_integers(const BuiltinCall *call, int64_t *left, int64_t *right) {
    return integer_operand(call, 0, left) && integer_operand(call, 1, right);
}

/* It truncates, as in clingo. */
Outcome builtin_divide(BuiltinCall *call) {
    int64_t left, right;
    if (!read_integers(call, &left, &right)) {
        return OUTCOME_FRACTION;
    }
    if (right == 0) {
        return OUTCOME_DIVISION_BY_ZERO;
    }
    return right == -1 ? builtin_negate(call) : give_integer(call, left / right);
}

Outcome builtin_modulo(BuiltinCall *call) {
    int64_t left, right;
    if (!read_integers(call, &left, &right)) {
        return OUTCOME_FRACTION;
    }
    if (right == 0) {
        return OUTCOME_DIVISION_BY_ZERO;
    }
    return give_integer(call, right == -1 ? 0 : left % right);
}

Outcome builtin_and(BuiltinCall *call) {
    int64_t left, right;
    return read_integers(call, &left, &right) ? give_integer(call, left & right) : OUTCOME_FRACTION;
}

Outcome builtin_or(BuiltinCall *call) {
    int64_t left, right;
    return read_integers(call, &left, &right) ? give_integer(call, left | right) : OUTCOME_FRACTION;
}

Outcome builtin_xor(BuiltinCall *call) {
    int64_t left, right;
    return read_integers(call, &left, &right) ? give_integer(call, left ^ right) : OUTCOME_FRACTION;
}

Outcome builtin_complement(BuiltinCall *call) {
    int64_t bits;
    return integer_operand(call, 0, &bits) ? give_integer(call, ~bits) : OUTCOME_FRACTION;
}

/* As in clingo, a negative power of a whole number is 0, even that of 1. */
Outcome builtin_power(BuiltinCall *call) {
    Number base = number_operand(call, 0);
    int64_t exponent;
    if (!integer_operand(call, 1, &exponent) || (exponent < 0 && base.scale)) {
        return OUTCOME_FRACTION;
    }
    if (exponent < 0) {
        return base.mantissa ? give_integer(call, 0) : OUTCOME_DIVISION_BY_ZERO;
    }
    Number power;
    return number_power(base, (uint64_t)exponent, &power) ? give_number(call, power)
                                                          : OUTCOME_OVERFLOW;
}

/* Divides the first operand, and rounds to the places that the last gives. */
static Outcome give_quotient(BuiltinCall *call, Number divisor) {
    int64_t places;
    if (!integer_operand(call, call->count - 1, &places)) {
        return OUTCOME_UNDEFINED;
    }
    if (divisor.mantissa == 0) {
        return OUTCOME_DIVISION_BY_ZERO;
    }
    Number quotient;
    return number_divide(number_operand(call, 0), divisor, places, &quotient)
               ? give_number(call, quotient)
               : OUTCOME_OVERFLOW;
}

Outcome builtin_round(BuiltinCall *call) {
    return give_quotient(call, (Number){1, 0});
}

Outcome builtin_div(BuiltinCall *call) {
    return give_quotient(call, number_operand(call, 1));
}

Outcome builtin_floor(BuiltinCall *call) {
    return give_integer(call, number_floor(number_operand(call, 0)));
}

Outcome builtin_ceil(BuiltinCall *call) {
    return give_integer(call, number_ceiling(number_operand(call, 0)));
}

static bool first_is_less(const BuiltinCall *call) {
    return value_compare(call->store, call->operands[0], call->operands[1]) < 0;
}

Outcome builtin_min(BuiltinCall *call) {
    return give_value(call, call->operands[first_is_less(call) ? 0 : 1]);
}

Outcome builtin_max(BuiltinCall *call) {
    return give_value(call, call->operands[first_is_less(call) ? 1 : 0]);
}
