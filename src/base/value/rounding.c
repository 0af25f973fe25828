#include "base/value/rounding.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

#include "base/value/long_number.h"

/* Beyond so many either way, more places change no quotient of two numbers. */
enum { MOST_PLACES = 120 };

static const LongNumber ONE = {.count = 1, .limbs = {1}};

const char *rounding_mode_name(RoundingMode mode) {
    static const char *const NAMES[ROUNDING_MODE_COUNT] = {[ROUND_HALF_UP] = "half_up",
                                                           [ROUND_HALF_EVEN] = "half_even",
                                                           [ROUND_DOWN] = "down",
                                                           [ROUND_UP] = "up"};
    return NAMES[mode];
}

bool value_rounding_mode(const Store *store, Value value, RoundingMode *mode) {
    if (value_is_compound(value)) {
        Compound symbol = value_compound(store, value);
        value = symbol.arity == 0 && !symbol.negated ? symbol.name : VALUE_UNDEFINED;
    }
    Text text = value_is_string(value) ? value_text(store, value) : (Text){"", 0};
    for (unsigned each = 0; each < ROUNDING_MODE_COUNT; each++) {
        const char *name = rounding_mode_name(each);
        if (text.length == strlen(name) && memcmp(text.bytes, name, text.length) == 0) {
            *mode = each;
            return true;
        }
    }
    return false;
}

/* What a division of magnitudes has cut off. */
typedef struct {
    bool is_zero;
    int against_half; /* negative, zero or positive */
    bool follows_odd; /* the last digit that was kept is odd */
} Remainder;

static inline bool rounds_away(RoundingMode mode, Remainder remainder) {
    switch (mode) {
    case ROUND_HALF_UP:
        return remainder.against_half >= 0;
    case ROUND_HALF_EVEN:
        return remainder.against_half > 0 || (remainder.against_half == 0 && remainder.follows_odd);
    case ROUND_UP:
        return !remainder.is_zero;
    case ROUND_DOWN:
        break;
    }
    return false;
}

static int places_of(Rounding rounding) {
    return (int)CLAMP(rounding.places, -MOST_PLACES, MOST_PLACES);
}

static LongNumber divide_long(LongNumber top, LongNumber bottom, Rounding rounding) {
    int places = places_of(rounding);
    int scale = MAX(top.scale, bottom.scale + places);
    long_number_rescale(&top, scale);
    long_number_rescale(&bottom, scale - places);
    LongNumber quotient = long_number_divide_digits(&top, &bottom);
    long_number_add(&top, &top);
    Remainder remainder = {top.count == 0, long_number_compare_digits(&top, &bottom),
                           quotient.count > 0 && quotient.limbs[0] % 2 == 1};
    if (rounds_away(rounding.mode, remainder)) {
        long_number_increment(&quotient);
    }
    quotient.is_negative = top.is_negative != bottom.is_negative;
    quotient.scale = places;
    return quotient;
}

G_GNUC_NO_INLINE static bool divide_slowly(const Number *dividend, const Number *divisor,
                                           Rounding rounding, Number *result) {
    LongNumber quotient =
        divide_long(long_number_from(*dividend), long_number_from(*divisor), rounding);
    return long_number_narrow(&quotient, result);
}

bool number_divide(Number dividend, Number divisor, Rounding rounding, Number *result) {
    assert(divisor.mantissa != 0);
    int places = places_of(rounding);
    WideInteger top = wide_magnitude(dividend.mantissa);
    WideInteger bottom = wide_magnitude(divisor.mantissa);
    /* The result's mantissa is top * 10^shift / bottom. */
    int shift = places + (int)divisor.scale - (int)dividend.scale;
    if (shift < 0 ? !wide_shift(&bottom, (unsigned)-shift) : !wide_shift(&top, (unsigned)shift)) {
        return divide_slowly(&dividend, &divisor, rounding, result);
    }
    WideInteger quotient = wide_quotient(top, bottom);
    WideInteger rest = top - quotient * bottom;
    Remainder remainder = {rest == 0, (rest > bottom - rest) - (rest < bottom - rest),
                           (quotient & 1) == 1};
    quotient += rounds_away(rounding.mode, remainder);
    bool is_negative = (dividend.mantissa < 0) != (divisor.mantissa < 0);
    return number_from_wide(is_negative ? -quotient : quotient, places, result);
}

bool number_round_difference(Number left, Number right, Rounding rounding, Number *result) {
    if (number_subtract(left, right, result)) {
        return result->scale <= rounding.places ||
               number_divide(*result, (Number){1, 0}, rounding, result);
    }
    LongNumber difference = long_number_from((Number){-right.mantissa, right.scale});
    LongNumber minuend = long_number_from(left);
    long_number_add(&difference, &minuend);
    difference = divide_long(difference, ONE, rounding);
    return long_number_narrow(&difference, result);
}

/* An exact power can have millions of digits, so it is enclosed between two that keep only their
 * first limbs. Rounding is monotonic: where both round to one number, so does the exact power. One
 * that lies right where the rounding turns is short, and loses no limb. */

enum {
    FEW_LIMBS = 7,
    MANY_LIMBS = 32,
    /* A power beyond 10^180 or 10^-180 rounds like all that lie further out. */
    FARTHEST_ORDER = 180,
};

typedef struct {
    unsigned limbs;
    RoundingMode side; /* ROUND_DOWN or ROUND_UP */
} Enclosure;

/* Gives false once the product is beyond the farthest order. */
static bool multiply_within(LongNumber *product, const LongNumber *factor, Enclosure enclosure) {
    long_number_multiply(product, factor);
    unsigned dropped = product->count - MIN(product->count, enclosure.limbs);
    bool is_exact = true;
    for (unsigned place = 0; place < dropped; place++) {
        is_exact &= product->limbs[place] == 0;
    }
    product->count -= dropped;
    product->scale -= (int)dropped * LIMB_DIGITS;
    memmove(product->limbs, product->limbs + dropped, product->count * sizeof *product->limbs);
    if (!is_exact && enclosure.side == ROUND_UP) {
        long_number_increment(product);
    }
    return abs((int)product->count * LIMB_DIGITS - product->scale) <= FARTHEST_ORDER;
}

/* One end of the enclosure of |base|^exponent, rounded. */
static LongNumber round_end(Number base, WideInteger exponent, Enclosure enclosure,
                            Rounding rounding) {
    LongNumber factor = long_number_from((Number){wide_magnitude(base.mantissa), base.scale});
    WideInteger bits = wide_magnitude(exponent);
    int length = 0;
    while (bits >> length > 0) {
        length++;
    }
    LongNumber power = ONE;
    for (bool is_near = true; is_near && length-- > 0;) {
        is_near = multiply_within(&power, &power, enclosure) &&
                  ((bits >> length & 1) == 0 || multiply_within(&power, &factor, enclosure));
    }
    return exponent < 0 ? divide_long(ONE, power, rounding) : divide_long(power, ONE, rounding);
}

static bool round_power(Number base, WideInteger exponent, Rounding rounding, Number *result) {
    static const unsigned LIMBS[] = {FEW_LIMBS, MANY_LIMBS};
    for (size_t i = 0; i < G_N_ELEMENTS(LIMBS); i++) {
        LongNumber low = round_end(base, exponent, (Enclosure){LIMBS[i], ROUND_DOWN}, rounding);
        LongNumber high = round_end(base, exponent, (Enclosure){LIMBS[i], ROUND_UP}, rounding);
        if (long_number_compare_digits(&low, &high) == 0) {
            low.is_negative = base.mantissa < 0 && exponent % 2 != 0;
            return long_number_narrow(&low, result);
        }
    }
    return false;
}

bool number_round_power(Number base, WideInteger exponent, Rounding rounding, Number *result) {
    assert(base.mantissa != 0 || exponent >= 0);
    if (rounding.places <= MOST_PLACES) {
        return round_power(base, exponent, rounding, result);
    }
    /* At so many places only a power that needs no rounding fits. */
    Number above;
    return round_power(base, exponent, (Rounding){MOST_PLACES, ROUND_UP}, &above) &&
           round_power(base, exponent, (Rounding){MOST_PLACES, ROUND_DOWN}, result) &&
           number_compare(above, *result) == 0;
}
