/* Ground terms as machine words. Each term has one representation, so equal terms are equal words.
 *
 *   low bits   the rest
 *          0   an integer of up to 63 bits
 *        001   a string's number in the store
 *        011   a symbol's, compound term's or tuple's number in the store
 *        101   5 bits of scale (1 to 18) and a 56-bit mantissa that does not end in zero
 *   00000111   the number in the store of a number too wide for the forms above
 *   00001111   a special value
 *   00010111   a marker: a payload that means something only to the module that made it
 *
 * Store numbers are dense from zero, so most values survive a round trip through int32_t. */
#pragma once

#include <assert.h>
#include <stdbool.h>
#include <stdint.h>

typedef int64_t Value;

enum {
    VALUE_TAG_BITS = 3,
    VALUE_TAG_MASK = 7,
    VALUE_TAG_STRING = 1,
    VALUE_TAG_COMPOUND = 3,
    VALUE_TAG_DECIMAL = 5,
    VALUE_LONG_TAG_BITS = 8,
    VALUE_LONG_TAG_MASK = 0xff,
    VALUE_TAG_WIDE_NUMBER = 0x07,
    VALUE_TAG_SPECIAL = 0x0f,
    VALUE_TAG_MARKER = 0x17,
};

/* No term: an empty cell, a function without a value, an operation outside its domain. */
#define VALUE_UNDEFINED ((Value)0x00f)
#define VALUE_INFIMUM ((Value)0x10f)
#define VALUE_SUPREMUM ((Value)0x20f)

#define VALUE_SMALL_MAX (INT64_MAX / 2)
#define VALUE_SMALL_MIN (INT64_MIN / 2)

static inline bool value_is_small(Value value) {
    return (value & 1) == 0;
}

/* `integer` must lie between VALUE_SMALL_MIN and VALUE_SMALL_MAX. */
static inline Value value_from_small(int64_t integer) {
    assert(integer >= VALUE_SMALL_MIN && integer <= VALUE_SMALL_MAX);
    return integer * 2;
}

static inline int64_t value_to_small(Value value) {
    return value >> 1;
}

static inline bool value_is_string(Value value) {
    return (value & VALUE_TAG_MASK) == VALUE_TAG_STRING;
}

/* True for symbols and tuples too. */
static inline bool value_is_compound(Value value) {
    return (value & VALUE_TAG_MASK) == VALUE_TAG_COMPOUND;
}

static inline bool value_is_number(Value value) {
    return value_is_small(value) || (value & VALUE_TAG_MASK) == VALUE_TAG_DECIMAL ||
           (value & VALUE_LONG_TAG_MASK) == VALUE_TAG_WIDE_NUMBER;
}

static inline bool value_is_marker(Value value) {
    return (value & VALUE_LONG_TAG_MASK) == VALUE_TAG_MARKER;
}

static inline Value value_from_marker(uint32_t payload) {
    return (Value)payload << VALUE_LONG_TAG_BITS | VALUE_TAG_MARKER;
}

static inline uint32_t value_to_marker(Value value) {
    assert(value_is_marker(value));
    return (uint32_t)(value >> VALUE_LONG_TAG_BITS);
}
