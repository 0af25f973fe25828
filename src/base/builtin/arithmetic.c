/* The operators, and the built-in functions of numbers. */
#include "base/builtin/builtin.h"
#include "base/cell/number_text.h"
#include "base/value/rounding.h"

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

static bool whole_operand(const BuiltinCall *call, unsigned place, WideInteger *whole) {
    return value_whole(call->store, call->operands[place], whole);
}

/* It truncates, as in clingo. */
static Outcome divide_whole(const BuiltinCall *call, WideInteger *quotient, WideInteger *rest) {
    WideInteger left, right;
    if (!whole_operand(call, 0, &left) || !whole_operand(call, 1, &right)) {
        return OUTCOME_FRACTION;
    }
    if (right == 0) {
        return OUTCOME_DIVISION_BY_ZERO;
    }
    *quotient = right < 0 ? -wide_quotient(left, -right) : wide_quotient(left, right);
    *rest = left - *quotient * right;
    return OUTCOME_VALUE;
}

Outcome builtin_divide(BuiltinCall *call) {
    WideInteger quotient, rest;
    Outcome outcome = divide_whole(call, &quotient, &rest);
    return outcome == OUTCOME_VALUE ? give_number(call, (Number){quotient, 0}) : outcome;
}

Outcome builtin_modulo(BuiltinCall *call) {
    WideInteger quotient, rest;
    Outcome outcome = divide_whole(call, &quotient, &rest);
    return outcome == OUTCOME_VALUE ? give_number(call, (Number){rest, 0}) : outcome;
}

/* Reads every operand as an integer of 64 bits. */
static inline Outcome read_words(const BuiltinCall *call, int64_t *words) {
    Outcome outcome = OUTCOME_VALUE;
    for (unsigned place = 0; place < call->count; place++) {
        WideInteger whole;
        if (!whole_operand(call, place, &whole)) {
            return OUTCOME_FRACTION;
        }
        outcome = wide_fits_word(whole) ? outcome : OUTCOME_OVERFLOW;
        words[place] = (int64_t)whole;
    }
    return outcome;
}

Outcome builtin_and(BuiltinCall *call) {
    int64_t words[2] = {0};
    Outcome outcome = read_words(call, words);
    return outcome == OUTCOME_VALUE ? give_integer(call, words[0] & words[1]) : outcome;
}

Outcome builtin_or(BuiltinCall *call) {
    int64_t words[2] = {0};
    Outcome outcome = read_words(call, words);
    return outcome == OUTCOME_VALUE ? give_integer(call, words[0] | words[1]) : outcome;
}

Outcome builtin_xor(BuiltinCall *call) {
    int64_t words[2] = {0};
    Outcome outcome = read_words(call, words);
    return outcome == OUTCOME_VALUE ? give_integer(call, words[0] ^ words[1]) : outcome;
}

Outcome builtin_complement(BuiltinCall *call) {
    int64_t words[2] = {0};
    Outcome outcome = read_words(call, words);
    return outcome == OUTCOME_VALUE ? give_integer(call, ~words[0]) : outcome;
}

Outcome builtin_interval(BuiltinCall *call) {
    int64_t words[2];
    return read_words(call, words) == OUTCOME_OVERFLOW ? OUTCOME_OVERFLOW : OUTCOME_NO_RESULT;
}

/* As in clingo, a negative power of a whole number is 0, even that of 1. */
Outcome builtin_power(BuiltinCall *call) {
    Number base = number_operand(call, 0);
    WideInteger exponent;
    if (!whole_operand(call, 1, &exponent) || (exponent < 0 && base.scale)) {
        return OUTCOME_FRACTION;
    }
    if (exponent < 0) {
        return base.mantissa ? give_integer(call, 0) : OUTCOME_DIVISION_BY_ZERO;
    }
    Number power;
    return number_power(base, exponent, &power) ? give_number(call, power) : OUTCOME_OVERFLOW;
}

/* Reads the places at `place`, and the mode if one follows them. */
static inline bool rounding_operands(const BuiltinCall *call, unsigned place, Rounding *rounding) {
    rounding->mode = ROUND_HALF_UP;
    return integer_operand(call, place, &rounding->places) &&
           (call->count == place + 1 ||
            value_rounding_mode(call->store, call->operands[place + 1], &rounding->mode));
}

/* Divides the first operand, and rounds as the operands from `place` on say. */
static inline Outcome give_quotient(BuiltinCall *call, Number divisor, unsigned place) {
    Rounding rounding;
    if (!rounding_operands(call, place, &rounding)) {
        return OUTCOME_UNDEFINED;
    }
    if (divisor.mantissa == 0) {
        return OUTCOME_DIVISION_BY_ZERO;
    }
    Number quotient;
    return number_divide(number_operand(call, 0), divisor, rounding, &quotient)
               ? give_number(call, quotient)
               : OUTCOME_OVERFLOW;
}

Outcome builtin_round(BuiltinCall *call) {
    return give_quotient(call, (Number){1, 0}, 1);
}

Outcome builtin_div(BuiltinCall *call) {
    return give_quotient(call, number_operand(call, 1), 2);
}

Outcome builtin_pow(BuiltinCall *call) {
    Number base = number_operand(call, 0);
    WideInteger exponent;
    Rounding rounding;
    if (!rounding_operands(call, 2, &rounding)) {
        return OUTCOME_UNDEFINED;
    }
    if (!whole_operand(call, 1, &exponent)) {
        return OUTCOME_FRACTION;
    }
    if (base.mantissa == 0 && exponent < 0) {
        return OUTCOME_DIVISION_BY_ZERO;
    }
    Number power;
    return number_round_power(base, exponent, rounding, &power) ? give_number(call, power)
                                                                : OUTCOME_OVERFLOW;
}

/* With places it takes only a number, which it rounds and pads. */
Outcome builtin_string(BuiltinCall *call) {
    if (call->count == 1) {
        return builtin_concat(call);
    }
    Rounding rounding;
    if (!value_is_number(call->operands[0]) || !rounding_operands(call, 1, &rounding)) {
        return OUTCOME_UNDEFINED;
    }
    Number rounded;
    if (rounding.places > NUMBER_DIGITS ||
        !number_divide(number_operand(call, 0), (Number){1, 0}, rounding, &rounded)) {
        return OUTCOME_OVERFLOW;
    }
    char digits[NUMBER_TEXT_SIZE + NUMBER_DIGITS];
    char *end = number_write(digits, rounded, (int)MAX(rounding.places, 0), '.');
    return give_text(call, (Text){digits, (size_t)(end - digits)});
}

Outcome builtin_floor(BuiltinCall *call) {
    return give_number(call, number_floor(number_operand(call, 0)));
}

Outcome builtin_ceil(BuiltinCall *call) {
    return give_number(call, number_ceiling(number_operand(call, 0)));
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
