#include "base/rows/row_set.h"

#include <glib.h>
#include <string.h>

#include "base/rows/bit_list.h"
#include "base/rows/vectorised.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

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
    RowSet set;
    set.row_count = row_count;
    for (size_t word = 0; word < G_N_ELEMENTS(set.words); word++) {
        set.words[word] = UINT64_MAX;
    }
    if (row_count % ROW_SET_WORD_ROWS != 0) {
        set.words[row_count / ROW_SET_WORD_ROWS] >>= -row_count % ROW_SET_WORD_ROWS;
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

/* These two keep the rows that pass, or with all bits in `flip` those that fail. */
VECTORISED void keep_less(RowSet *set, const Value *left, const Value *right, uint64_t flip) {
    for (size_t word = 0; word < word_count(set); word++) {
        size_t first = word * ROW_SET_WORD_ROWS;
        uint64_t less = 0;
        for (size_t row = 0, count = rows_in_word(set, word); row < count; row++) {
            less |= (uint64_t)(left[first + row] < right[first + row]) << row;
        }
        set->words[word] &= less ^ flip;
    }
}

VECTORISED void keep_equal(RowSet *set, const Value *left, const Value *right, uint64_t flip) {
    for (size_t word = 0; word < word_count(set); word++) {
        size_t first = word * ROW_SET_WORD_ROWS;
        uint64_t equal = 0;
        for (size_t row = 0, count = rows_in_word(set, word); row < count; row++) {
            equal |= (uint64_t)(left[first + row] == right[first + row]) << row;
        }
        set->words[word] &= equal ^ flip;
    }
}

/* One comparison tells one ordering from the other two. */
void row_set_keep_order(RowSet *set, const Value *left, const Value *right, unsigned orderings) {
    bool accepts_most = (orderings & (orderings - 1)) != 0;
    unsigned single = accepts_most ? orderings ^ 7 : orderings;
    if (single == 1) {
        keep_less(set, left, right, all_if(accepts_most));
    } else if (single == 2) {
        keep_equal(set, left, right, all_if(accepts_most));
    } else if (single == 4) {
        keep_less(set, right, left, all_if(accepts_most));
    } else if (orderings == 0) {
        memset(set->words, 0, sizeof set->words);
    }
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

#ifdef __x86_64__
/* Moves four cells at a time, by their halves, and so writes up to four too many. */
__attribute__((target("avx2,popcnt"))) static void gather_crowded(uint64_t rows, const Value *cells,
                                                                  Value *to) {
    static const uint8_t HALVES[16][8] = {{0},
                                          {0, 1},
                                          {2, 3},
                                          {0, 1, 2, 3},
                                          {4, 5},
                                          {0, 1, 4, 5},
                                          {2, 3, 4, 5},
                                          {0, 1, 2, 3, 4, 5},
                                          {6, 7},
                                          {0, 1, 6, 7},
                                          {2, 3, 6, 7},
                                          {0, 1, 2, 3, 6, 7},
                                          {4, 5, 6, 7},
                                          {0, 1, 4, 5, 6, 7},
                                          {2, 3, 4, 5, 6, 7},
                                          {0, 1, 2, 3, 4, 5, 6, 7}};
#pragma GCC unroll 16
    for (size_t row = 0; row < ROW_SET_WORD_ROWS; row += 4, rows >>= 4) {
        __m256i halves = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)HALVES[rows & 15]));
        __m256i four = _mm256_loadu_si256((const __m256i *)(cells + row));
        _mm256_storeu_si256((__m256i *)to, _mm256_permutevar8x32_epi32(four, halves));
        to += __builtin_popcountll(rows & 15);
    }
}
#endif

/* `room` counts the cells that this word and the later ones give. */
static inline __attribute__((always_inline)) void
gather_word(uint64_t rows, const Value *cells, Value *to, G_GNUC_UNUSED size_t room) {
    if (rows == UINT64_MAX) {
        memmove(to, cells, ROW_SET_WORD_ROWS * sizeof *to);
        return;
    }
#ifdef __x86_64__
    size_t count = (size_t)__builtin_popcountll(rows);
    if (count >= CROWDED_WORD_BITS && count + 4 <= room && __builtin_cpu_supports("avx2")) {
        gather_crowded(rows, cells, to);
        return;
    }
#endif
    for (; rows != 0; rows &= rows - 1) {
        *to++ = cells[(unsigned)__builtin_ctzll(rows)];
    }
}

VECTORISED void gather(const RowSet *set, const Value *from, Value *to) {
    size_t room = count_rows(set);
    for (size_t word = 0; word < word_count(set); word++) {
        size_t count = (size_t)__builtin_popcountll(set->words[word]);
        gather_word(set->words[word], from + word * ROW_SET_WORD_ROWS, to, room);
        to += count;
        room -= count;
    }
}

void row_set_gather(const RowSet *set, const Value *from, Value *to) {
    gather(set, from, to);
}
