/* Quotients and powers, rounded once from their exact values. Each gives false when the rounded
 * result does not fit. */
#pragma once

#include "base/value/number.h"

typedef enum {
    ROUND_HALF_UP, /* to the nearest, and a half away from zero */
    ROUND_HALF_EVEN,
    ROUND_DOWN, /* towards zero */
    ROUND_UP,   /* away from zero */
} RoundingMode;

enum { ROUNDING_MODE_COUNT = 4 };

/* As a program writes it. */
const char *rounding_mode_name(RoundingMode mode);

/* Gives false unless `value` is a mode's name, as a symbol or a string. */
bool value_rounding_mode(const Store *store, Value value, RoundingMode *mode);

typedef struct {
    int64_t places; /* negative ones round to tens, hundreds and so on */
    RoundingMode mode;
} Rounding;

/* The divisor must not be zero. */
MUST_CHECK bool number_divide(Number dividend, Number divisor, Rounding rounding, Number *result);

/* Rounds `left` - `right`, which itself need not fit. */
MUST_CHECK bool number_round_difference(Number left, Number right, Rounding rounding,
                                        Number *result);

/* Zero takes no negative exponent. The time grows with the digits of the exponent alone. */
MUST_CHECK bool number_round_power(Number base, WideInteger exponent, Rounding rounding,
                                   Number *result);
