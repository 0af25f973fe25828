/* Each operation tries 128 bits first, and takes long numbers where those overflow. */
#include "base/value/number.h"

#include <glib.h>
#include <string.h>

#include "base/value/long_number.h"

#define TEN_POWERS(first)                                                                          \
    (first), (first)*10, (first)*100, (first)*1000, (first)*10000, (first)*100000,                 \
        (first)*1000000, (first)*10000000, (first)*100000000, (first)*1000000000
#define E10 ((WideInteger)10000000000)
#define E30 (E10 * E10 * E10)

// clang-format off
const WideInteger POWERS_OF_TEN[NUMBER_DIGITS + 1] = {
    TEN_POWERS((WideInteger)1), TEN_POWERS(E10), TEN_POWERS(E10 * E10),
    E30, E30 * 10, E30 * 100, E30 * 1000, E30 * 10000, E30 * 100000, E30 * 1000000,
    E30 * 10000000, E30 * 100000000,
};
// clang-format on

static bool from_many_digits(WideInteger mantissa, int scale, Number *result) {
    if (mantissa == 0) {
        scale = 0;
    } else if (scale < 0 && !wide_shift(&mantissa, (unsigned)-scale)) {
        return false;
    }
    for (; scale > 0 && mantissa % 2 == 0 && mantissa % 10 == 0; scale--) {
        mantissa /= 10;
    }
    *result = (Number){mantissa, (unsigned)MAX(scale, 0)};
    return scale <= NUMBER_DIGITS && wide_fits_number(mantissa);
}

bool number_from_wide(WideInteger mantissa, int scale, Number *result) {
    if (!wide_fits_word(mantissa) || scale < 0 || scale > SHORT_DIGITS) {
        return from_many_digits(mantissa, scale, result);
    }
    *result =
        number_from_short(short_number_trim((ShortNumber){(int64_t)mantissa, (unsigned)scale}));
    return true;
}

bool number_in_units(Number number, unsigned scale, WideInteger *units) {
    *units = number.mantissa;
    return scale >= number.scale && wide_shift(units, scale - number.scale) &&
           wide_fits_number(*units);
}

/* Brings the one with fewer places to the scale of the other. */
static bool align(Number *left, Number *right) {
    if (left->scale == right->scale) {
        return true;
    }
    Number *coarser = left->scale < right->scale ? left : right;
    unsigned scale = MAX(left->scale, right->scale);
    WideInteger shifted = coarser->mantissa;
    if (!wide_shift(&shifted, scale - coarser->scale)) {
        return false;
    }
    *coarser = (Number){shifted, scale};
    return true;
}

int number_compare(Number left, Number right) {
    if (align(&left, &right)) {
        return (left.mantissa > right.mantissa) - (left.mantissa < right.mantissa);
    }
    /* The one that could not be aligned lies further from zero. */
    bool left_is_less = left.scale < right.scale ? left.mantissa < 0 : right.mantissa > 0;
    return left_is_less ? -1 : 1;
}

typedef void LongOperation(LongNumber *left, const LongNumber *right);

static bool apply_long(LongOperation *operation, Number left, Number right, Number *result) {
    LongNumber first = long_number_from(left);
    LongNumber second = long_number_from(right);
    operation(&first, &second);
    return long_number_narrow(&first, result);
}

bool number_add(Number left, Number right, Number *result) {
    WideInteger sum;
    return align(&left, &right) && !__builtin_add_overflow(left.mantissa, right.mantissa, &sum)
               ? number_from_wide(sum, (int)left.scale, result)
               : apply_long(long_number_add, left, right, result);
}

bool number_subtract(Number left, Number right, Number *result) {
    right.mantissa = -right.mantissa;
    return number_add(left, right, result);
}

bool number_multiply(Number left, Number right, Number *result) {
    WideInteger product;
    return __builtin_mul_overflow(left.mantissa, right.mantissa, &product)
               ? apply_long(long_number_multiply, left, right, result)
               : number_from_wide(product, (int)(left.scale + right.scale), result);
}

static void take_mean(LongNumber *left, const LongNumber *right) {
    static const LongNumber HALF = {.scale = 1, .count = 1, .limbs = {5}};
    long_number_add(left, right);
    long_number_multiply(left, &HALF);
}

bool number_mean(Number left, Number right, Number *result) {
    Number sum;
    return number_add(left, right, &sum) ? number_multiply(sum, (Number){5, 1}, result)
                                         : apply_long(take_mean, left, right, result);
}

/* No power of a fraction ends in a zero, so none on the way is longer than the result. */
bool number_power(Number base, WideInteger exponent, Number *result) {
    assert(exponent >= 0);
    *result = (Number){1, 0};
    for (; exponent; exponent /= 2) {
        if ((exponent % 2 && !number_multiply(*result, base, result)) ||
            (exponent > 1 && !number_multiply(base, base, &base))) {
            return false;
        }
    }
    return true;
}

Number number_floor(Number number) {
    WideInteger unit = wide_power_of_ten(number.scale);
    WideInteger whole = wide_quotient(number.mantissa, unit);
    return (Number){whole - (whole * unit > number.mantissa), 0};
}

Number number_ceiling(Number number) {
    WideInteger unit = wide_power_of_ten(number.scale);
    WideInteger whole = wide_quotient(number.mantissa, unit);
    return (Number){whole + (whole * unit < number.mantissa), 0};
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
    bool fits = true;
    for (; at < end; at++) {
        if (at != point && !g_ascii_isdigit(*at)) {
            return NUMBER_MALFORMED;
        }
        if (at != point) {
            fits &= mantissa < wide_power_of_ten(NUMBER_DIGITS - 1);
            mantissa = fits ? mantissa * 10 + (*at - '0') : 0;
        }
    }
    ptrdiff_t scale = point ? end - point - 1 : 0;
    if (!fits || scale > NUMBER_DIGITS) {
        return NUMBER_TOO_WIDE;
    }
    *result = (Number){*text.bytes == '-' ? -mantissa : mantissa, (unsigned)scale};
    return NUMBER_READ;
}

/* Zero has none. The guess from the bits, by log10(2) = 1233 / 4096, is right or one too low. */
static inline unsigned count_digits(uint64_t magnitude) {
    unsigned guess = (unsigned)(64 - __builtin_clzll(magnitude | 1)) * 1233 >> 12;
    return guess + (magnitude >= (uint64_t)wide_power_of_ten(guess));
}

/* Writes the last `count` digits before `end`, and gives what is left of the magnitude. */
static inline uint64_t put_digits(char *end, unsigned count, uint64_t magnitude) {
    static const char PAIRS[] = "00010203040506070809101112131415161718192021222324"
                                "25262728293031323334353637383940414243444546474849"
                                "50515253545556575859606162636465666768697071727374"
                                "75767778798081828384858687888990919293949596979899";
    for (; count >= 2; count -= 2, magnitude /= 100) {
        memcpy(end -= 2, PAIRS + magnitude % 100 * 2, 2);
    }
    if (count > 0) {
        end[-1] = (char)('0' + magnitude % 10);
        magnitude /= 10;
    }
    return magnitude;
}

/* Writes the digits of a magnitude of 2^63 or more, and then moves the fraction aside. */
G_GNUC_NO_INLINE static char *put_wide(char *out, WideInteger magnitude, unsigned scale) {
    enum { LOW_DIGITS = NUMBER_DIGITS / 2 };
    uint64_t high = (uint64_t)(magnitude / wide_power_of_ten(LOW_DIGITS));
    unsigned count = MAX(count_digits(high) + LOW_DIGITS, scale + 1);
    put_digits(out + count, LOW_DIGITS, (uint64_t)(magnitude % wide_power_of_ten(LOW_DIGITS)));
    put_digits(out + count - LOW_DIGITS, count - LOW_DIGITS, high);
    if (scale > 0) {
        memmove(out + count - scale + 1, out + count - scale, scale);
        out[count++ - scale] = '.';
    }
    return out + count;
}

size_t integer_format(int64_t integer, char *out) {
    uint64_t magnitude = integer < 0 ? -(uint64_t)integer : (uint64_t)integer;
    unsigned count = count_digits(magnitude | 1);
    *out = '-';
    put_digits(out + (integer < 0) + count, count, magnitude);
    return (integer < 0) + count;
}

size_t number_format(Number number, char *out) {
    *out = '-';
    char *first = out + (number.mantissa < 0);
    if (!wide_fits_word(wide_magnitude(number.mantissa))) {
        return (size_t)(put_wide(first, wide_magnitude(number.mantissa), number.scale) - out);
    }
    uint64_t rest = (uint64_t)ABS((int64_t)number.mantissa);
    unsigned whole = MAX(count_digits(rest), number.scale + 1) - number.scale;
    char *end = first + whole;
    if (number.scale > 0) {
        *end = '.';
        end += 1 + number.scale;
        rest = put_digits(end, number.scale, rest);
    }
    put_digits(first + whole, whole, rest);
    return (size_t)(end - out);
}
