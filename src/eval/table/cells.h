/* Values packed into rows of 32-bit words: one word to a narrow cell, two to a wide one.
 *
 * A cell holds its value XOR VALUE_UNDEFINED, so zeroed memory reads as undefined. The first word
 * of any other value's cell is not zero. */
#pragma once

#include <glib.h>
#include <string.h>

#include "base/rows/row_set.h"
#include "eval/table/table.h"

/* For loops that are compiled once for each constant that their callers pass. */
#define SPECIALISED static inline __attribute__((always_inline))

typedef uint32_t Word;

/* A row's position in a batch. */
typedef uint16_t BatchPosition;

/* Lists the rows of a set in ascending order, and gives their number. */
SPECIALISED size_t positions_of(const RowSet *set, BatchPosition *positions) {
    size_t count = 0;
    for (size_t first = 0; first < set->row_count; first += ROW_SET_WORD_ROWS) {
        for (uint64_t left = set->words[first / ROW_SET_WORD_ROWS]; left != 0; left &= left - 1) {
            positions[count++] = (BatchPosition)(first + (unsigned)__builtin_ctzll(left));
        }
    }
    return count;
}

static inline size_t cell_words(bool wide) {
    return wide ? 2 : 1;
}

static inline bool value_is_narrow(Value value) {
    return value == (int32_t)value;
}

static inline bool values_are_narrow(const Value *values, size_t count) {
    uint64_t bits = 0;
    for (size_t row = 0; row < count; row++) {
        bits |= (uint64_t)values[row] - (uint64_t)INT32_MIN;
    }
    return bits <= UINT32_MAX;
}

static inline bool batch_is_narrow(const Batch *batch) {
    for (unsigned column = 0; column < batch->width; column++) {
        if (!values_are_narrow(batch->columns[column], batch->count)) {
            return false;
        }
    }
    return true;
}

SPECIALISED Value cell_load(const Word *row, size_t column, bool wide) {
    if (!wide) {
        return (Value)(int32_t)row[column] ^ VALUE_UNDEFINED;
    }
    uint64_t bits = row[2 * column] | (uint64_t)row[2 * column + 1] << 32;
    return (Value)bits ^ VALUE_UNDEFINED;
}

SPECIALISED void cell_store(Word *row, size_t column, bool wide, Value value) {
    uint64_t bits = (uint64_t)(value ^ VALUE_UNDEFINED);
    if (wide) {
        row[2 * column] = (Word)bits;
        row[2 * column + 1] = (Word)(bits >> 32);
    } else {
        row[column] = (Word)bits;
    }
}

/* Reads one column of `count` consecutive rows of `width` cells. */
static inline void cells_read(const Word *rows, size_t width, size_t column, bool wide,
                              size_t count, Value *values) {
    if (width == 1 && !wide) {
        for (size_t row = 0; row < count; row++) {
            values[row] = cell_load(rows, row, false);
        }
    } else if (wide) {
        for (size_t row = 0; row < count; row++) {
            values[row] = cell_load(rows, row * width + column, true);
        }
    } else {
        for (size_t row = 0; row < count; row++) {
            values[row] = cell_load(rows, row * width + column, false);
        }
    }
}

/* The analyzer cannot follow lists that are filled without branches. */
// NOLINTBEGIN(clang-analyzer-core.CallAndMessage)

/* Reads one column of `count` rows that lie anywhere. */
static inline void cells_gather(const Word *const *rows, size_t column, bool wide, size_t count,
                                Value *values) {
    if (wide) {
        for (size_t row = 0; row < count; row++) {
            values[row] = cell_load(rows[row], column, true);
        }
    } else {
        for (size_t row = 0; row < count; row++) {
            values[row] = cell_load(rows[row], column, false);
        }
    }
}

// NOLINTEND(clang-analyzer-core.CallAndMessage)

/* Quick to say no, and never true of fewer than two. */
static inline bool values_are_one(const Value *values, size_t count) {
    if (count < 2 || values[0] != values[count - 1] || values[0] != values[count / 2]) {
        return false;
    }
    Value differences = 0;
    for (size_t row = 0; row < count; row++) {
        differences |= values[row] ^ values[0];
    }
    return differences == 0;
}

static inline void values_fill(Value *values, size_t count, Value value) {
    for (size_t row = 0; row < count; row++) {
        values[row] = value;
    }
}
