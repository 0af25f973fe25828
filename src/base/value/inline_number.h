/* Arithmetic on numbers that fit in their word, for loops over whole batches. Each function gives
 * false for anything else, which the general operators then take. */
#pragma once

#include "base/value/number.h"

static inline bool inline_number_read(Value value, ShortNumber *number) {
    bool is_small = value_is_small(value);
    number->mantissa = value >> (is_small ? 1 : VALUE_LONG_TAG_BITS);
    number->scale = is_small ? 0 : (value & VALUE_LONG_TAG_MASK) >> VALUE_TAG_BITS;
    return is_small || (value & VALUE_TAG_MASK) == VALUE_TAG_DECIMAL;
}

static inline bool inline_number_write(ShortNumber number, Value *value) {
    number = short_number_trim(number);
    if (number.scale == 0) {
        return !__builtin_mul_overflow(number.mantissa, 2, value);
    }
    if (number.scale > SHORT_DIGITS ||
        __builtin_mul_overflow(number.mantissa, 1 << VALUE_LONG_TAG_BITS, value)) {
        return false;
    }
    *value |= number.scale << VALUE_TAG_BITS | VALUE_TAG_DECIMAL;
    return true;
}

static inline bool inline_number_narrow(Number number, Value *value) {
    return number_is_short(number) &&
           inline_number_write((ShortNumber){(int64_t)number.mantissa, number.scale}, value);
}

/* Reads two numbers at the larger of their scales. */
static inline bool inline_number_align(Value left, Value right, ShortNumber *first,
                                       ShortNumber *second) {
    if (!(inline_number_read(left, first) & inline_number_read(right, second))) {
        return false;
    }
    unsigned scale = first->scale > second->scale ? first->scale : second->scale;
    bool overflows =
        __builtin_mul_overflow(first->mantissa, short_power_of_ten(scale - first->scale),
                               &first->mantissa) |
        __builtin_mul_overflow(second->mantissa, short_power_of_ten(scale - second->scale),
                               &second->mantissa);
    first->scale = second->scale = scale;
    return !overflows;
}
