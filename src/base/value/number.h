/* Exact arithmetic on the one number line: 64-bit integers, and decimals of up to 18 digits.
 * Whatever gives a bool gives false when the exact result does not fit. */
#pragma once

#include "base/value/store.h"

enum { NUMBER_DIGITS = 18, NUMBER_TEXT_SIZE = 24 };

__extension__ typedef __int128 WideInteger;

/* Drops the zeros that end a fraction. */
static inline Number number_trim(Number number) {
    while (number.scale && number.mantissa % 10 == 0) {
        number.mantissa /= 10;
        number.scale--;
    }
    return number;
}

/* `exponent` is at most 18. */
int64_t number_power_of_ten(unsigned exponent);

/* mantissa / 10^scale, trimmed. */
MUST_CHECK bool number_from_wide(WideInteger mantissa, int scale, Number *result);

int number_compare(Number left, Number right);
MUST_CHECK bool number_add(Number left, Number right, Number *result);
MUST_CHECK bool number_subtract(Number left, Number right, Number *result);
MUST_CHECK bool number_multiply(Number left, Number right, Number *result);
MUST_CHECK bool number_power(Number base, uint64_t exponent, Number *result);

/* Rounds halves away from zero; negative `places` round to tens, hundreds and so on. The divisor
 * must not be zero. */
MUST_CHECK bool number_divide(Number dividend, Number divisor, int64_t places, Number *result);

int64_t number_floor(Number number);
int64_t number_ceiling(Number number);

typedef enum { NUMBER_READ, NUMBER_MALFORMED, NUMBER_TOO_WIDE } NumberReading;

/* Reads all of `text`: an optional sign, then digits with at most one point among them. */
MUST_CHECK NumberReading number_parse(Text text, Number *result);

/* Writes fewer than NUMBER_TEXT_SIZE bytes, with no zero byte, and gives their count. */
size_t number_format(Number number, char *out);
