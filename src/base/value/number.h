/* Exact arithmetic on the one number line, where a number has up to 38 digits and up to 38 places.
 * Whatever gives a bool gives false only when the exact result does not fit. */
#pragma once

#include "base/value/store.h"

enum {
    NUMBER_DIGITS = 38,
    NUMBER_TEXT_SIZE = 44,
    SHORT_DIGITS = 18, /* any so many fit in 64 bits */
};

/* A number for the loops that cannot afford 128 bits. */
typedef struct {
    int64_t mantissa;
    unsigned scale;
} ShortNumber;

/* Drops the zeros that end a fraction. */
static inline ShortNumber short_number_trim(ShortNumber number) {
    while (number.scale && number.mantissa % 10 == 0) {
        number.mantissa /= 10;
        number.scale--;
    }
    return number;
}

static inline bool number_is_short(Number number) {
    return wide_fits_word(number.mantissa) && number.scale <= SHORT_DIGITS;
}

static inline Number number_from_short(ShortNumber number) {
    return (Number){number.mantissa, number.scale};
}

static inline WideInteger wide_magnitude(WideInteger integer) {
    return integer < 0 ? -integer : integer;
}

/* Towards zero, by a positive divisor. Dividing words is several times faster. */
static inline WideInteger wide_quotient(WideInteger dividend, WideInteger divisor) {
    assert(divisor > 0);
    return wide_fits_word(dividend) && wide_fits_word(divisor)
               ? (int64_t)dividend / (int64_t)divisor
               : dividend / divisor;
}

extern const WideInteger POWERS_OF_TEN[NUMBER_DIGITS + 1];

static inline int64_t short_power_of_ten(unsigned exponent) {
    assert(exponent <= SHORT_DIGITS);
    return (int64_t)POWERS_OF_TEN[exponent];
}

static inline WideInteger wide_power_of_ten(unsigned exponent) {
    assert(exponent <= NUMBER_DIGITS);
    return POWERS_OF_TEN[exponent];
}

static inline bool wide_fits_number(WideInteger mantissa) {
    return mantissa < POWERS_OF_TEN[NUMBER_DIGITS] && mantissa > -POWERS_OF_TEN[NUMBER_DIGITS];
}

/* Multiplies by 10^digits. Gives false, and leaves nothing of use, if that passes 128 bits. */
MUST_CHECK static inline bool wide_shift(WideInteger *integer, unsigned digits) {
    return digits <= NUMBER_DIGITS &&
           !__builtin_mul_overflow(*integer, POWERS_OF_TEN[digits], integer);
}

/* mantissa / 10^scale, trimmed. */
MUST_CHECK bool number_from_wide(WideInteger mantissa, int scale, Number *result);

/* The number in units of 10^-scale. Gives false unless that is whole and has at most 38 digits. */
MUST_CHECK bool number_in_units(Number number, unsigned scale, WideInteger *units);

int number_compare(Number left, Number right);
MUST_CHECK bool number_add(Number left, Number right, Number *result);
MUST_CHECK bool number_subtract(Number left, Number right, Number *result);
MUST_CHECK bool number_multiply(Number left, Number right, Number *result);
MUST_CHECK bool number_mean(Number left, Number right, Number *result);

/* The exponent must not be negative. */
MUST_CHECK bool number_power(Number base, WideInteger exponent, Number *result);

Number number_floor(Number number);
Number number_ceiling(Number number);

typedef enum { NUMBER_READ, NUMBER_MALFORMED, NUMBER_TOO_WIDE } NumberReading;

/* Reads all of `text`: an optional sign, then digits with at most one point among them. */
MUST_CHECK NumberReading number_parse(Text text, Number *result);

/* Writes fewer than NUMBER_TEXT_SIZE bytes, with no zero byte, and gives their count. */
size_t number_format(Number number, char *out);
size_t integer_format(int64_t integer, char *out);
