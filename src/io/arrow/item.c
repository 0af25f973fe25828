#include "io/arrow/item.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "base/value/timestamp.h"

enum { WIDEST_DECIMAL_WORDS = 8 };

static const CellFault FAULT_INEXACT_FLOAT = {
    "is a float that stands for no exact number",
    "round it, or keep the column as integers, decimals or strings"};

static double widen_half(uint16_t bits) {
    int exponent = bits >> 10 & 31;
    int fraction = bits & 1023;
    double magnitude = ldexp(exponent ? fraction + 1024 : fraction, MAX(exponent, 1) - 25);
    if (exponent == 31) {
        magnitude = fraction ? NAN : INFINITY;
    }
    return bits >> 15 ? -magnitude : magnitude;
}

double arrow_float(const void *buffer, int64_t at, unsigned size) {
    if (size == 2) {
        return widen_half(ARROW_LOAD(uint16_t, buffer, at));
    }
    return size == 4 ? ARROW_LOAD(float, buffer, at) : ARROW_LOAD(double, buffer, at);
}

static double round_to_size(double value, unsigned size) {
    if (size == 2) {
        int exponent;
        double fraction = frexp(value, &exponent);
        return ldexp(nearbyint(ldexp(fraction, 11)), exponent - 11);
    }
    return size == 4 ? (float)value : value;
}

/* Below the limit on digits, two decimals of one scale never share a float. For doubles it is the
 * usual 15 digits, beyond which the noise of arithmetic, as in 0.1 + 0.2, begins. */
bool arrow_float_number(double value, unsigned size, Number *number) {
    static const double WHOLE_LIMITS[] = {[2] = 0x1p11, [4] = 0x1p24, [8] = 0x1p53};
    assert(size == 2 || size == 4 || size == 8);
    double whole_limit = WHOLE_LIMITS[size];
    double digit_limit = size == 8 ? 1e15 : whole_limit / 2;
    if (!(fabs(value) < whole_limit)) {
        return false;
    }
    ShortNumber found = {(int64_t)value, 0};
    double power = 1;
    while (round_to_size((double)found.mantissa / power, size) != value) {
        power *= 10;
        double digits = value * power;
        if (fabs(digits) >= digit_limit || found.scale == SHORT_DIGITS) {
            return false;
        }
        found = (ShortNumber){(int64_t)(digits + copysign(0.5, digits)), found.scale + 1};
    }
    *number = number_from_short(short_number_trim(found));
    return true;
}

bool arrow_decimal_number(const ArrowType *type, const void *buffer, int64_t at, Number *number) {
    if (type->size > sizeof(WideInteger)) {
        return false;
    }
    WideInteger mantissa = type->size == sizeof(WideInteger)
                               ? ARROW_LOAD(WideInteger, buffer, at)
                               : arrow_integer(buffer, at, type->size, true);
    return number_from_wide(mantissa, type->scale, number);
}

/* Divides a little-endian magnitude by ten, and gives the remainder. */
static unsigned take_digit(uint32_t *words, size_t count, bool *has_more) {
    uint64_t rest = 0;
    *has_more = false;
    for (size_t i = count; i-- > 0; rest %= 10) {
        rest = rest << 32 | words[i];
        words[i] = (uint32_t)(rest / 10);
        *has_more |= words[i] != 0;
    }
    return (unsigned)rest;
}

static size_t spell_decimal(const ArrowType *type, const void *buffer, int64_t at, char *out) {
    uint32_t words[WIDEST_DECIMAL_WORDS];
    size_t count = type->size / sizeof *words;
    assert(count <= WIDEST_DECIMAL_WORDS && abs(type->scale) <= ARROW_MOST_SCALE);
    for (size_t i = 0; i < count; i++) {
        size_t place = G_BYTE_ORDER == G_LITTLE_ENDIAN ? i : count - 1 - i;
        words[i] = ARROW_LOAD(uint32_t, buffer, at * count + place);
    }
    bool negative = count > 0 && words[count - 1] >> 31;
    for (size_t i = 0, carry = 1; negative && i < count; i++) {
        words[i] = ~words[i] + (uint32_t)carry;
        carry &= words[i] == 0;
    }
    char *end = out + ARROW_SPELLING_SIZE;
    char *first = end - MAX(-type->scale, 0);
    memset(first, '0', (size_t)(end - first));
    bool has_more = true;
    for (int place = 0; has_more || place <= type->scale; place++) {
        if (place > 0 && place == type->scale) {
            *--first = '.';
        }
        *--first = (char)('0' + take_digit(words, count, &has_more));
    }
    if (negative) {
        *--first = '-';
    }
    memmove(out, first, (size_t)(end - first));
    return (size_t)(end - first);
}

/* Rounds down, so that the remainder is never negative. */
static int64_t divide(int64_t dividend, int64_t divisor, int64_t *remainder) {
    assert(divisor > 0);
    bool borrows = dividend % divisor < 0;
    *remainder = dividend % divisor + (borrows ? divisor : 0);
    return dividend / divisor - borrows;
}

static size_t spell_time(int64_t seconds, int64_t fraction, int64_t ticks, char *out) {
    enum { ROOM = 48 };
    int length = g_snprintf(out, ROOM, "%02" PRId64 ":%02d:%02d", seconds / 3600,
                            (int)(seconds / 60 % 60), (int)(seconds % 60));
    if (fraction != 0) {
        /* The leading 1 holds the zeros in place, and then gives way to the point. */
        char *point = out + length;
        length += g_snprintf(point, ROOM, "%" PRId64, ticks + fraction);
        *point = '.';
    }
    return (size_t)length;
}

static size_t spell_moment(const ArrowType *type, int64_t moment, char *out) {
    int64_t days = moment;
    int64_t seconds = 0;
    int64_t fraction = 0;
    int shift = 0;
    if (type->ticks) {
        int64_t whole = divide(moment, type->ticks, &fraction);
        whole = CLAMP(whole, INT64_MIN / 2, INT64_MAX / 2);
        shift = type->zone ? timestamp_zone_offset(type->zone, whole) : 0;
        days = divide(whole + shift, SECONDS_IN_DAY, &seconds);
    }
    if (days + DATE_EPOCH_JULIAN < 1 || days + DATE_EPOCH_JULIAN > DATE_LAST_JULIAN) {
        return (size_t)g_snprintf(out, ARROW_SPELLING_SIZE, "1970-01-01%+" PRId64 " days", days);
    }
    GDate date;
    g_date_clear(&date, 1);
    g_date_set_julian(&date, (guint32)(days + DATE_EPOCH_JULIAN));
    date_format(&date, out);
    size_t length = DATE_LENGTH;
    if (seconds == 0 && fraction == 0 && !(type->zone && type->keeps_zone)) {
        return length;
    }
    out[length++] = ' ';
    length += spell_time(seconds, fraction, type->ticks, out + length);
    if (type->zone) {
        length +=
            (size_t)g_snprintf(out + length, sizeof "+00:00", "%c%02d:%02d", shift < 0 ? '-' : '+',
                               abs(shift) / 3600, abs(shift) / 60 % 60);
    }
    if (type->keeps_zone && shift % 60 != 0) {
        length += (size_t)g_snprintf(out + length, sizeof ":00", ":%02d", abs(shift) % 60);
    }
    return length;
}

static const CellFault *spell_float(double value, unsigned size, char *out, size_t *length) {
    Number number;
    if (isnan(value)) {
        *length = 0;
    } else if (arrow_float_number(value, size, &number)) {
        *length = number_format(number, out);
    } else {
        *length =
            strlen(g_ascii_formatd(out, ARROW_SPELLING_SIZE, size == 8 ? "%.17g" : "%.9g", value));
        return &FAULT_INEXACT_FLOAT;
    }
    return NULL;
}

static size_t spell_integer(const ArrowType *type, int64_t integer, char *out) {
    if (type->kind == ARROW_MOMENT) {
        return spell_moment(type, integer, out);
    }
    if (type->kind == ARROW_TIME) {
        int64_t fraction;
        int64_t seconds = divide(integer, type->ticks, &fraction);
        return spell_time(seconds, fraction, type->ticks, out);
    }
    if (type->kind == ARROW_UNSIGNED && integer < 0) {
        return (size_t)g_snprintf(out, ARROW_SPELLING_SIZE, "%" PRIu64, (uint64_t)integer);
    }
    return number_format((Number){integer, 0}, out);
}

const CellFault *arrow_spell(const ArrowType *type, const void *buffer, int64_t at,
                             char out[ARROW_SPELLING_SIZE], size_t *length) {
    switch (type->kind) {
    case ARROW_FLOAT:
        return spell_float(arrow_float(buffer, at, type->size), type->size, out, length);
    case ARROW_BOOL:
        *length = g_strlcpy(out, arrow_bit(buffer, at) ? "true" : "false", ARROW_SPELLING_SIZE);
        break;
    case ARROW_DECIMAL:
        *length = spell_decimal(type, buffer, at, out);
        break;
    case ARROW_SIGNED:
    case ARROW_UNSIGNED:
    case ARROW_MOMENT:
    case ARROW_TIME:
        *length = spell_integer(
            type, arrow_integer(buffer, at, type->size, type->kind != ARROW_UNSIGNED), out);
        break;
    case ARROW_UNREADABLE:
    case ARROW_NULL:
    case ARROW_TEXT:
    case ARROW_TEXT_VIEW:
        assert(false);
        *length = 0;
        break;
    }
    return NULL;
}
