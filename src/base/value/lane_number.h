/* Numbers in their word, as one lane of a vectorised loop sees them: no function here branches or
 * reads memory. In return they take fewer numbers than those of inline_number.h, and the loop
 * checks the sizes of a whole batch at once. */
#pragma once

#include "base/value/number.h"

enum {
    MOST_LANE_SHIFT = 7,     /* places that a mantissa can be shifted by */
    LANE_SHIFT_BITS = 24,    /* the most bits that it gains by that */
    LANE_MANTISSA_BITS = 55, /* any mantissa of so many fits in a decimal's word */
    SHIFTABLE_BITS = 62 - LANE_SHIFT_BITS,
};

typedef struct {
    int64_t mantissa;
    int64_t scale;
    int64_t misfit; /* not 0 where the other two mean nothing */
} LaneNumber;

/* All bits, or none. */
static inline int64_t lane_mask(bool condition) {
    return -(int64_t)condition;
}

static inline int64_t lane_choose(int64_t mask, int64_t chosen, int64_t otherwise) {
    return (mask & chosen) | (~mask & otherwise);
}

/* It wraps round, so that the operands' sizes can be checked afterwards. */
static inline int64_t lane_multiply(int64_t left, int64_t right) {
    return (int64_t)((uint64_t)left * (uint64_t)right);
}

/* For or-ing together. Where the result has n bits, no mantissa lies further than 2^n from 0. */
static inline uint64_t lane_size(int64_t mantissa) {
    return (uint64_t)(mantissa ^ lane_mask(mantissa < 0));
}

static inline unsigned lane_size_bits(uint64_t sizes) {
    return 64 - (unsigned)__builtin_clzll(sizes | 1);
}

static inline LaneNumber lane_number_read(Value value) {
    int64_t is_tagged = -(value & 1);
    uint64_t sign = (uint64_t)lane_mask(value < 0);
    uint64_t shift = (uint64_t)(is_tagged & (VALUE_LONG_TAG_BITS - 1)) + 1;
    return (LaneNumber){
        .mantissa = (int64_t)(((uint64_t)value ^ sign) >> shift ^ sign),
        .scale = (int64_t)((uint64_t)(value & is_tagged & VALUE_LONG_TAG_MASK) >> VALUE_TAG_BITS),
        .misfit = is_tagged & ((value & VALUE_TAG_MASK) ^ VALUE_TAG_DECIMAL)};
}

/* 10^places, for up to MOST_LANE_SHIFT places. */
static inline int64_t lane_power_of_ten(int64_t places) {
    int64_t low = lane_choose(lane_mask((places & 2) == 0), 1, 100);
    int64_t high = lane_choose(lane_mask((places & 2) == 0), 10000, 1000000);
    int64_t even = lane_choose(lane_mask((places & 4) == 0), low, high);
    return lane_choose(lane_mask((places & 1) == 0), even, even * 10);
}

/* The same number at a scale that is no less. Its mantissa must have at most SHIFTABLE_BITS. */
static inline LaneNumber lane_number_at(LaneNumber number, int64_t scale) {
    int64_t places = scale - number.scale;
    return (LaneNumber){lane_multiply(number.mantissa, lane_power_of_ten(places)), scale,
                        number.misfit | (places & ~MOST_LANE_SHIFT)};
}

/* Two numbers at the finer of their scales. */
typedef struct {
    int64_t left;
    int64_t right;
    int64_t scale;
    int64_t misfit;
} LanePair;

static inline LanePair lane_numbers_align(LaneNumber left, LaneNumber right) {
    int64_t left_is_finer = lane_mask(left.scale > right.scale);
    LaneNumber coarser = {lane_choose(left_is_finer, right.mantissa, left.mantissa),
                          lane_choose(left_is_finer, right.scale, left.scale),
                          left.misfit | right.misfit};
    LaneNumber shifted = lane_number_at(coarser, left.scale + right.scale - coarser.scale);
    return (LanePair){lane_choose(left_is_finer, left.mantissa, shifted.mantissa),
                      lane_choose(left_is_finer, shifted.mantissa, right.mantissa), shifted.scale,
                      shifted.misfit};
}

/* The multiples of five are those that its inverse modulo 2^64 takes close to 0. */
static inline int64_t lane_ends_in_zero(int64_t mantissa) {
    const int64_t inverse_of_five = (int64_t)UINT64_C(0xcccccccccccccccd);
    int64_t fifth = lane_multiply(mantissa, inverse_of_five);
    return lane_mask(fifth < INT64_MAX / 5) & lane_mask(fifth > INT64_MIN / 5) &
           ((mantissa & 1) - 1);
}

/* Gives VALUE_UNDEFINED for a misfit, and for a fraction that would have to be trimmed. The
 * mantissa must have at most LANE_MANTISSA_BITS. */
static inline Value lane_number_write(LaneNumber number) {
    uint64_t mantissa = (uint64_t)number.mantissa;
    Value decimal = (Value)(mantissa << VALUE_LONG_TAG_BITS) | number.scale << VALUE_TAG_BITS |
                    VALUE_TAG_DECIMAL;
    int64_t is_whole = lane_mask(number.scale == 0);
    int64_t fails = lane_mask(number.misfit != 0) | lane_mask(number.scale > SHORT_DIGITS) |
                    (~is_whole & lane_ends_in_zero(number.mantissa));
    return lane_choose(fails, VALUE_UNDEFINED,
                       lane_choose(is_whole, (Value)(mantissa << 1), decimal));
}
