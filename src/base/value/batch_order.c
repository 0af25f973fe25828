/* Each pair of cells becomes a pair of words in the same order, which a RowSet can compare. */
#include "base/value/batch_order.h"

#include "base/rows/vectorised.h"
#include "base/value/inline_number.h"
#include "base/value/interner.h"
#include "base/value/lane_number.h"

typedef struct {
    const Value *left;
    const Value *right;
    size_t count;
} ComparedColumns;

typedef struct {
    Value left[BATCH_ROWS];
    Value right[BATCH_ROWS];
} OrderedWords;

/* The bits that any cell of a column has, and those that all have. */
typedef struct {
    Value any;
    Value all;
} ColumnBits;

VECTORISED ColumnBits column_bits(const Value *column, size_t count) {
    ColumnBits bits = {0, -1};
    for (size_t row = 0; row < count; row++) {
        bits.any |= column[row];
        bits.all &= column[row];
    }
    return bits;
}

static bool holds_strings(ColumnBits bits) {
    return value_is_string(bits.any) && value_is_string(bits.all);
}

/* Gives false unless all are numbers that lanes can bring to one scale. */
VECTORISED bool align_numbers(ComparedColumns columns, OrderedWords *restrict words) {
    uint64_t sizes = 0;
    int64_t misfit = 0;
    for (size_t row = 0; row < columns.count; row++) {
        LaneNumber left = lane_number_read(columns.left[row]);
        LaneNumber right = lane_number_read(columns.right[row]);
        sizes |= lane_size(left.mantissa) | lane_size(right.mantissa);
        LanePair pair = lane_numbers_align(left, right);
        misfit |= pair.misfit;
        words->left[row] = pair.left;
        words->right[row] = pair.right;
    }
    return misfit == 0 && lane_size_bits(sizes) <= SHIFTABLE_BITS;
}

static void order_any(const Store *store, Value left, Value right, OrderedWords *words,
                      size_t row) {
    ShortNumber first;
    ShortNumber second;
    bool are_aligned = inline_number_align(left, right, &first, &second);
    words->left[row] = are_aligned ? first.mantissa : value_compare(store, left, right);
    words->right[row] = are_aligned ? second.mantissa : 0;
}

/* Words that compare with their signs as these bytes do without. */
static inline Value word_in_byte_order(uint64_t bytes) {
    return (Value)(__builtin_bswap64(bytes) ^ UINT64_C(1) << 63);
}

/* A short string's entry is its bytes, then zeros, and last its length, so entries are in the order
 * of their strings. Gives false if one is long. */
static inline bool order_entries(InternerEntry left, InternerEntry right, OrderedWords *words,
                                 size_t row) {
    int64_t start_alike = lane_mask(left.words[0] == right.words[0]);
    words->left[row] = word_in_byte_order(
        (uint64_t)lane_choose(start_alike, (int64_t)left.words[1], (int64_t)left.words[0]));
    words->right[row] = word_in_byte_order(
        (uint64_t)lane_choose(start_alike, (int64_t)right.words[1], (int64_t)right.words[0]));
    return (left.words[1] | right.words[1]) < INTERNER_LONG_MARK;
}

static inline InternerEntry entry_of(const Interner *strings, Value string) {
    return *interner_find(strings, (size_t)string >> VALUE_TAG_BITS);
}

VECTORISED void order_strings(const Store *store, ComparedColumns columns,
                              OrderedWords *restrict words) {
    const Interner *strings = store_string_interner(store);
    for (size_t row = 0; row < columns.count; row++) {
        Value left = columns.left[row];
        Value right = columns.right[row];
        if (!order_entries(entry_of(strings, left), entry_of(strings, right), words, row)) {
            order_any(store, left, right, words, row);
        }
    }
}

/* The same where the right column has one string throughout. */
VECTORISED void order_against_string(const Store *store, ComparedColumns columns,
                                     OrderedWords *restrict words) {
    const Interner *strings = store_string_interner(store);
    InternerEntry bound = entry_of(strings, columns.right[0]);
    for (size_t row = 0; row < columns.count; row++) {
        if (!order_entries(entry_of(strings, columns.left[row]), bound, words, row)) {
            order_any(store, columns.left[row], columns.right[0], words, row);
        }
    }
}

static bool is_uniform(ColumnBits bits) {
    return bits.any == bits.all;
}

void values_keep_related(const Store *store, RowSet *set, const Value *left, Relation relation,
                         const Value *right) {
    if (relation == RELATION_EQUAL || relation == RELATION_NOT_EQUAL) {
        row_set_keep_order(set, left, right, relation);
        return;
    }
    ComparedColumns columns = {left, right, set->row_count};
    ColumnBits left_bits = column_bits(left, columns.count);
    ColumnBits right_bits = column_bits(right, columns.count);
    if (value_is_small(left_bits.any | right_bits.any)) {
        row_set_keep_order(set, left, right, relation);
        return;
    }
    OrderedWords words;
    if (!holds_strings(left_bits) || !holds_strings(right_bits)) {
        bool are_aligned = align_numbers(columns, &words);
        for (size_t row = 0; !are_aligned && row < columns.count; row++) {
            order_any(store, left[row], right[row], &words, row);
        }
    } else if (is_uniform(right_bits)) {
        order_against_string(store, columns, &words);
    } else if (is_uniform(left_bits)) {
        order_against_string(store, (ComparedColumns){right, left, columns.count}, &words);
        relation = relation_mirror(relation);
    } else {
        order_strings(store, columns, &words);
    }
    row_set_keep_order(set, words.left, words.right, relation);
}
