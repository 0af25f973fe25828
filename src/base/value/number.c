#include "base/value/number.h"

#include <glib.h>
#include <string.h>

/* Beyond these, more or fewer places change no result. */
enum { FEWEST_PLACES = -40, MOST_PLACES = 80 };

int64_t number_power_of_ten(unsigned exponent) {
    assert(exponent <= NUMBER_DIGITS);
    static const int64_t powers[NUMBER_DIGITS + 1] = {
        1,
        10,
        100,
        1000,
        10000,
        100000,
        1000000,
        10000000,
        100000000,
        1000000000,
        10000000000,
        100000000000,
        1000000000000,
        10000000000000,
        100000000000000,
        1000000000000000,
        10000000000000000,
        100000000000000000,
        1000000000000000000,
    };
    return powers[exponent];
}

static bool fits_word(WideInteger integer) {
    return integer == (int64_t)integer;
}

static WideInteger magnitude(WideInteger integer) {
    return integer < 0 ? -integer : integer;
}

bool number_from_wide(WideInteger mantissa, int scale, Number *result) {
    for (; scale > 0 && !fits_word(mantissa) && mantissa % 10 == 0; scale--) {
        mantissa /= 10;
    }
    for (; scale < 0 && fits_word(mantissa); scale++) {
        mantissa *= 10;
    }
    if (!fits_word(mantissa)) {
        return false;
    }
    *result = number_trim((Number){(int64_t)mantissa, (unsigned)scale});
    return result->scale == 0 || (result->scale <= NUMBER_DIGITS &&
                                  magnitude(result->mantissa) < number_power_of_ten(NUMBER_DIGITS));
}

static WideInteger at_scale(Number number, unsigned scale) {
    return (WideInteger)number.mantissa * number_power_of_ten(scale - number.scale);
}

int number_compare(Number left, Number right) {
    unsigned scale = MAX(left.scale, right.scale);
    WideInteger difference = at_scale(left, scale) - at_scale(right, scale);
    return (difference > 0) - (difference < 0);
}

bool number_add(Number left, Number right, Number *result) {
    unsigned scale = MAX(left.scale, right.scale);
    return number_from_wide(at_scale(left, scale) + at_scale(right, scale), (int)scale, result);
}

bool number_subtract(Number left, Number right, Number *result) {
    unsigned scale = MAX(left.scale, right.scale);
    return number_from_wide(at_scale(left, scale) - at_scale(right, scale), (int)scale, result);
}

bool number_multiply(Number left, Number right, Number *result) {
    return number_from_wide((WideInteger)left.mantissa * right.mantissa,
                            (int)(left.scale + right.scale), result);
}

bool number_power(Number base, uint64_t exponent, Number *result) {
    *result = (Number){1, 0};
    for (; exponent; exponent /= 2) {
        if ((exponent % 2 && !number_multiply(*result, base, result)) ||
            (exponent > 1 && !number_multiply(base, base, &base))) {
            return false;
        }
    }
    return true;
}

/* Of two numbers that are not negative. Dividing words is several times faster. */
static WideInteger quotient_of(WideInteger dividend, WideInteger divisor) {
    return fits_word(dividend | divisor) ? (int64_t)dividend / (int64_t)divisor
                                         : dividend / divisor;
}

bool number_divide(Number dividend, Number divisor, int64_t places, Number *result) {
    assert(divisor.mantissa != 0);
    const WideInteger bound = (WideInteger)number_power_of_ten(18) * number_power_of_ten(18) * 10;
    int scale = (int)CLAMP(places, FEWEST_PLACES, MOST_PLACES);
    WideInteger top = magnitude(dividend.mantissa);
    WideInteger bottom = magnitude(divisor.mantissa);
    /* The result's mantissa is top * 10^shift / bottom. */
    int shift = scale + (int)divisor.scale - (int)dividend.scale;
    for (; shift < 0 && bottom < bound; shift++) {
        bottom *= 10;
    }
    for (; shift > 0 && top < bound; shift--) {
        top *= 10;
    }
    WideInteger quotient = quotient_of(top, bottom);
    WideInteger remainder = top - quotient * bottom;
    for (; shift > 0 && remainder; shift--) {
        /* No divisor of 19 digits gives so long a run of zeros or nines that this would fit. */
        if (quotient >= bound) {
            return false;
        }
        quotient = quotient * 10 + remainder * 10 / bottom;
        remainder = remainder * 10 % bottom;
    }
    quotient += remainder >= bottom - remainder;
    bool negative = (dividend.mantissa < 0) != (divisor.mantissa < 0);
    return number_from_wide(negative ? -quotient : quotient, scale - MAX(shift, 0), result);
}

int64_t number_floor(Number number) {
    int64_t unit = number_power_of_ten(number.scale);
    return number.mantissa / unit - (number.mantissa % unit < 0);
}

int64_t number_ceiling(Number number) {
    int64_t unit = number_power_of_ten(number.scale);
    return number.mantissa / unit + (number.mantissa % unit > 0);
}

NumberReading number_parse(Text text, Number *result) {
    if (text.length == 0) {
        return NUMBER_MALFORMED;
    }
    const char *at = text.bytes + (*text.bytes == '-' || *text.bytes == '+');
    const char *end = text.bytes + text.length;
    const char *point = memchr(at, '.', (size_t)(end - at));
    if (end - at == (point != NULL)) {
        return NUMBER_MALFORMED;
    }
    while (point && end[-1] == '0') {
        end--;
    }
    WideInteger mantissa = 0;
    for (; at < end; at++) {
        if (at != point && !g_ascii_isdigit(*at)) {
            return NUMBER_MALFORMED;
        }
        if (at != point && mantissa <= UINT64_MAX) {
            mantissa = mantissa * 10 + (*at - '0');
        }
    }
    ptrdiff_t scale = point ? end - point - 1 : 0;
    bool fits = mantissa <= UINT64_MAX && scale <= NUMBER_DIGITS &&
                number_from_wide(*text.bytes == '-' ? -mantissa : mantissa, (int)scale, result);
    return fits ? NUMBER_READ : NUMBER_TOO_WIDE;
}

size_t number_format(Number number, char *out) {
    char room[NUMBER_TEXT_SIZE];
    char *first = room + sizeof room;
    uint64_t rest = (uint64_t)magnitude(number.mantissa);
    for (unsigned digits = 0; rest || digits <= number.scale; digits++, rest /= 10) {
        if (digits && digits == number.scale) {
            *--first = '.';
        }
        *--first = (char)('0' + rest % 10);
    }
    if (number.mantissa < 0) {
        *--first = '-';
    }
    size_t length = (size_t)(room + sizeof room - first);
    memcpy(out, first, length);
    return length;
}
