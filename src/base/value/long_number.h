/* Exact intermediate results that pass 128 bits. They have a fixed room, so nothing here allocates
 * or fails; callers keep within it, as any few operations on numbers do. */
#pragma once

#include "base/value/number.h"

enum { LIMB_DIGITS = 9, LIMB_BASE = 1000000000, MOST_LIMBS = 96 };

/* The digits in `limbs`, divided by 10^scale. */
typedef struct {
    bool is_negative;
    int scale;
    unsigned count;             /* the last limb is not zero, so zero has none */
    uint32_t limbs[MOST_LIMBS]; /* the least significant first */
} LongNumber;

/* The mantissa may have all 128 bits. */
LongNumber long_number_from(Number number);

/* Gives false unless it fits in a number. */
MUST_CHECK bool long_number_narrow(const LongNumber *number, Number *result);

/* Drops the leading limbs that are zero. */
void long_number_trim(LongNumber *number);

/* Appends zeros up to `scale`, which is no less than the number's own. */
void long_number_rescale(LongNumber *number, int scale);

/* Compares the digits alone, without sign or scale. */
int long_number_compare_digits(const LongNumber *left, const LongNumber *right);

/* These two leave the result in `left`, which may also be `right`. A sum has the larger scale. */
void long_number_add(LongNumber *left, const LongNumber *right);
void long_number_multiply(LongNumber *left, const LongNumber *right);

/* Moves one unit of the last place away from zero. */
void long_number_increment(LongNumber *number);

/* Divides the digits alone, and leaves the remainder in `dividend`. The quotient is a whole number
 * that is not negative. */
LongNumber long_number_divide_digits(LongNumber *dividend, const LongNumber *divisor);
