#include "base/rows/row_set.h"

#include <glib.h>
#include <string.h>

#include "base/rows/vectorised.h"

static size_t word_count(const RowSet *set) {
    return (set->row_count + ROW_SET_WORD_ROWS - 1) / ROW_SET_WORD_ROWS;
}

static size_t rows_in_word(const RowSet *set, size_t word) {
    return MIN(set->row_count - word * ROW_SET_WORD_ROWS, ROW_SET_WORD_ROWS);
}

static uint64_t all_if(bool condition) {
    return -(uint64_t)condition;
}

RowSet row_set_all(size_t row_count) {
    RowSet set = {.row_count = row_count};
    for (size_t word = 0; word < word_count(&set); word++) {
        set.words[word] = UINT64_MAX >> (ROW_SET_WORD_ROWS - rows_in_word(&set, word));
    }
    return set;
}

VECTORISED void keep_value(RowSet *set, const Value *column, Value value, bool is_equal) {
    for (size_t word = 0; word < word_count(set); word++, column += ROW_SET_WORD_ROWS) {
        uint64_t equal = 0;
        for (size_t row = 0, count = rows_in_word(set, word); row < count; row++) {
            equal |= (uint64_t)(column[row] == value) << row;
        }
        set->words[word] &= equal ^ all_if(!is_equal);
    }
}

void row_set_keep_value(RowSet *set, const Value *column, Value value, bool is_equal) {
    keep_value(set, column, value, is_equal);
}

VECTORISED void keep_order(RowSet *set, const Value *left, const Value *right, unsigned orderings) {
    for (size_t word = 0; word < word_count(set); word++) {
        size_t first = word * ROW_SET_WORD_ROWS;
        uint64_t less = 0;
        uint64_t greater = 0;
        for (size_t row = 0, count = rows_in_word(set, word); row < count; row++) {
            less |= (uint64_t)(left[first + row] < right[first + row]) << row;
            greater |= (uint64_t)(left[first + row] > right[first + row]) << row;
        }
        set->words[word] &= (less & all_if(orderings & 1)) | (greater & all_if(orderings & 4)) |
                            (~(less | greater) & all_if(orderings & 2));
    }
}

void row_set_keep_order(RowSet *set, const Value *left, const Value *right, unsigned orderings) {
    keep_order(set, left, right, orderings);
}

void row_set_intersect(RowSet *set, const RowSet *other) {
    for (size_t word = 0; word < word_count(set); word++) {
        set->words[word] &= other->words[word];
    }
}

void row_set_subtract(RowSet *set, const RowSet *other) {
    for (size_t word = 0; word < word_count(set); word++) {
        set->words[word] &= ~other->words[word];
    }
}

VECTORISED size_t count_rows(const RowSet *set) {
    size_t size = 0;
    for (size_t word = 0; word < word_count(set); word++) {
        size += (size_t)__builtin_popcountll(set->words[word]);
    }
    return size;
}

size_t row_set_size(const RowSet *set) {
    return count_rows(set);
}

size_t row_set_list(const RowSet *set, uint32_t *rows) {
    size_t count = 0;
    for (uint32_t word = 0; word < word_count(set); word++) {
        for (uint64_t left = set->words[word]; left != 0; left &= left - 1) {
            rows[count++] = word * ROW_SET_WORD_ROWS + (uint32_t)__builtin_ctzll(left);
        }
    }
    return count;
}

VECTORISED void gather(const RowSet *set, const Value *from, Value *to) {
    for (size_t word = 0; word < word_count(set); word++) {
        const Value *cells = from + word * ROW_SET_WORD_ROWS;
        uint64_t rows = set->words[word];
        if (rows == UINT64_MAX) {
            memmove(to, cells, ROW_SET_WORD_ROWS * sizeof *to);
            to += ROW_SET_WORD_ROWS;
            continue;
        }
        for (; rows != 0; rows &= rows - 1) {
            *to++ = cells[(unsigned)__builtin_ctzll(rows)];
        }
    }
}

void row_set_gather(const RowSet *set, const Value *from, Value *to) {
    gather(set, from, to);
}
