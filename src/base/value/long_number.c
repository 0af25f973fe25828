#include "base/value/long_number.h"

#include <glib.h>
#include <string.h>

__extension__ typedef unsigned __int128 WideMagnitude;

/* Leaves the limbs alone, since clearing them all would cost more than most operations. */
static void start(LongNumber *number, bool is_negative, int scale) {
    number->is_negative = is_negative;
    number->scale = scale;
    number->count = 0;
}

static void push_limb(LongNumber *number, uint64_t limb) {
    assert(number->count < MOST_LIMBS && limb < LIMB_BASE);
    number->limbs[number->count++] = (uint32_t)limb;
}

static uint32_t limb_at(const LongNumber *number, unsigned place) {
    return place < number->count ? number->limbs[place] : 0;
}

void long_number_trim(LongNumber *number) {
    while (number->count > 0 && number->limbs[number->count - 1] == 0) {
        number->count--;
    }
}

LongNumber long_number_from(Number number) {
    LongNumber result;
    start(&result, number.mantissa < 0, (int)number.scale);
    WideMagnitude rest = (WideMagnitude)number.mantissa;
    for (rest = result.is_negative ? -rest : rest; rest > 0; rest /= LIMB_BASE) {
        push_limb(&result, (uint64_t)(rest % LIMB_BASE));
    }
    return result;
}

static unsigned count_last_zeros(const LongNumber *number) {
    unsigned first = 0;
    while (first < number->count && number->limbs[first] == 0) {
        first++;
    }
    unsigned zeros = first * LIMB_DIGITS;
    for (uint32_t limb = limb_at(number, first); limb > 0 && limb % 10 == 0; limb /= 10) {
        zeros++;
    }
    return zeros;
}

bool long_number_narrow(const LongNumber *number, Number *result) {
    unsigned zeros = count_last_zeros(number);
    WideInteger mantissa = 0;
    for (unsigned place = number->count; place-- > zeros / LIMB_DIGITS;) {
        unsigned dropped = place == zeros / LIMB_DIGITS ? zeros % LIMB_DIGITS : 0;
        if (!wide_shift(&mantissa, LIMB_DIGITS - dropped) || !wide_fits_number(mantissa)) {
            return false;
        }
        mantissa += number->limbs[place] / short_power_of_ten(dropped);
    }
    return number_from_wide(number->is_negative ? -mantissa : mantissa, number->scale - (int)zeros,
                            result);
}

void long_number_rescale(LongNumber *number, int scale) {
    assert(scale >= number->scale);
    unsigned zeros = (unsigned)(scale - number->scale);
    number->scale = scale;
    if (zeros == 0 || number->count == 0) {
        return;
    }
    uint64_t factor = (uint64_t)short_power_of_ten(zeros % LIMB_DIGITS);
    uint64_t carry = 0;
    for (unsigned place = 0; place < number->count; place++, carry /= LIMB_BASE) {
        carry += number->limbs[place] * factor;
        number->limbs[place] = (uint32_t)(carry % LIMB_BASE);
    }
    if (carry > 0) {
        push_limb(number, carry);
    }
    unsigned added = zeros / LIMB_DIGITS;
    assert(number->count + added <= MOST_LIMBS);
    memmove(number->limbs + added, number->limbs, number->count * sizeof *number->limbs);
    memset(number->limbs, 0, added * sizeof *number->limbs);
    number->count += added;
}

/* Compares the limbs of `left` from `offset` on with those of `right`. */
static int compare_from(const LongNumber *left, unsigned offset, const LongNumber *right) {
    for (unsigned place = MAX(left->count, right->count + offset); place-- > offset;) {
        uint32_t first = limb_at(left, place);
        uint32_t second = limb_at(right, place - offset);
        if (first != second) {
            return first < second ? -1 : 1;
        }
    }
    return 0;
}

int long_number_compare_digits(const LongNumber *left, const LongNumber *right) {
    return compare_from(left, 0, right);
}

static void add_digits(LongNumber *left, const LongNumber *right) {
    while (left->count < right->count) {
        push_limb(left, 0);
    }
    uint32_t carry = 0;
    for (unsigned place = 0; place < left->count; place++, carry /= LIMB_BASE) {
        carry += left->limbs[place] + limb_at(right, place);
        left->limbs[place] = carry % LIMB_BASE;
    }
    if (carry > 0) {
        push_limb(left, carry);
    }
}

/* Takes `times` times `right` from the limbs of `left` from `offset` on, which are no less. */
static void subtract_from(LongNumber *left, unsigned offset, const LongNumber *right,
                          uint64_t times) {
    uint64_t owed = 0;
    for (unsigned place = offset; place < left->count; place++) {
        owed += limb_at(right, place - offset) * times;
        uint32_t taken = (uint32_t)(owed % LIMB_BASE);
        bool borrows = left->limbs[place] < taken;
        left->limbs[place] += (borrows ? LIMB_BASE : 0) - taken;
        owed = owed / LIMB_BASE + borrows;
    }
    assert(owed == 0);
    long_number_trim(left);
}

void long_number_add(LongNumber *left, const LongNumber *right) {
    LongNumber other = *right;
    int scale = MAX(left->scale, other.scale);
    long_number_rescale(left, scale);
    long_number_rescale(&other, scale);
    if (left->is_negative == other.is_negative) {
        add_digits(left, &other);
    } else if (long_number_compare_digits(left, &other) >= 0) {
        subtract_from(left, 0, &other, 1);
    } else {
        subtract_from(&other, 0, left, 1);
        *left = other;
    }
}

void long_number_increment(LongNumber *number) {
    static const LongNumber UNIT = {.count = 1, .limbs = {1}};
    add_digits(number, &UNIT);
}

void long_number_multiply(LongNumber *left, const LongNumber *right) {
    LongNumber product;
    start(&product, left->is_negative != right->is_negative, left->scale + right->scale);
    while (product.count < right->count) {
        push_limb(&product, 0);
    }
    for (unsigned row = 0; row < left->count; row++) {
        uint64_t carry = 0;
        for (unsigned place = 0; place < right->count; place++, carry /= LIMB_BASE) {
            carry += product.limbs[row + place] + (uint64_t)left->limbs[row] * right->limbs[place];
            product.limbs[row + place] = (uint32_t)(carry % LIMB_BASE);
        }
        push_limb(&product, carry);
    }
    long_number_trim(&product);
    *left = product;
}

/* The limbs from `first` on, which are at most three. */
static WideInteger leading(const LongNumber *number, unsigned first) {
    WideInteger head = 0;
    for (unsigned place = number->count; place-- > first;) {
        head = head * LIMB_BASE + number->limbs[place];
    }
    return head;
}

/* Long division. Each limb is guessed from the divisor's first two, never too high and at most two
 * too low. */
LongNumber long_number_divide_digits(LongNumber *dividend, const LongNumber *divisor) {
    assert(divisor->count > 0);
    unsigned unseen = divisor->count - MIN(divisor->count, 2);
    WideInteger head = leading(divisor, unseen) + (unseen > 0);
    LongNumber quotient;
    start(&quotient, false, 0);
    quotient.count = dividend->count < divisor->count ? 0 : dividend->count - divisor->count + 1;
    for (unsigned place = quotient.count; place-- > 0;) {
        uint32_t limb = (uint32_t)wide_quotient(leading(dividend, place + unseen), head);
        subtract_from(dividend, place, divisor, limb);
        for (; compare_from(dividend, place, divisor) >= 0; limb++) {
            subtract_from(dividend, place, divisor, 1);
        }
        quotient.limbs[place] = limb;
    }
    long_number_trim(&quotient);
    return quotient;
}
