/* Single items of Arrow arrays. `at` is a physical position: the array's offset is already in it.
 * Buffers need not be aligned. */
#pragma once

#include <assert.h>
#include <string.h>

#include "base/cell/fault.h"
#include "base/value/number.h"
#include "io/arrow/type.h"

enum { ARROW_SPELLING_SIZE = 2 * ARROW_MOST_SCALE };

static inline bool arrow_bit(const void *bits, int64_t at) {
    return ((const uint8_t *)bits)[at >> 3] >> (at & 7) & 1;
}

/* The validity bitmap, or NULL where every item is valid. A null count of -1 is unknown. */
static inline const void *arrow_validity(const struct ArrowArray *array) {
    return array->null_count != 0 && array->n_buffers > 0 ? array->buffers[0] : NULL;
}

#define ARROW_LOAD(Type, buffer, at)                                                               \
    (*(Type *)memcpy(&(Type){0}, (const char *)(buffer) + (at) * sizeof(Type), sizeof(Type)))

/* An unsigned item above INT64_MAX comes out negative. */
static inline int64_t arrow_integer(const void *buffer, int64_t at, unsigned size, bool is_signed) {
    switch (size) {
    case 1:
        return is_signed ? ARROW_LOAD(int8_t, buffer, at) : ARROW_LOAD(uint8_t, buffer, at);
    case 2:
        return is_signed ? ARROW_LOAD(int16_t, buffer, at) : ARROW_LOAD(uint16_t, buffer, at);
    case 4:
        return is_signed ? ARROW_LOAD(int32_t, buffer, at)
                         : (int64_t)ARROW_LOAD(uint32_t, buffer, at);
    default:
        assert(size == 8);
        return ARROW_LOAD(int64_t, buffer, at);
    }
}

double arrow_float(const void *buffer, int64_t at, unsigned size);

/* The number that a float stands for: the whole number that no other rounds to, or the only short
 * decimal that rounds to it. False if there is none. */
MUST_CHECK bool arrow_float_number(double value, unsigned size, Number *number);

/* False also for some that fit but are stored very wide. */
MUST_CHECK bool arrow_decimal_number(const ArrowType *type, const void *buffer, int64_t at,
                                     Number *number);

/* Writes an item that is not text as a file would spell it, NaN as nothing, and a timestamp at
 * midnight as a date. Only an inexact float has a fault. */
const CellFault *arrow_spell(const ArrowType *type, const void *buffer, int64_t at,
                             char out[ARROW_SPELLING_SIZE], size_t *length);
