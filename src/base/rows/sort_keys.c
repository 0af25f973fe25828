#include "base/rows/sort_keys.h"

#include <glib.h>
#include <string.h>

#include "base/value/number.h"

enum { KIND_INTEGER = 1, KIND_NUMBER = 2, KIND_STRING = 4, KIND_SYMBOL = 8, KIND_OTHER = 16 };

#define SIGN_BIT ((uint64_t)1 << 63)

const SortStatistics SORT_AS_WORDS = {.kinds = KIND_INTEGER};

SortStatistics sort_statistics(SortColumn column, const SortItem *items, size_t count) {
    SortStatistics statistics = {0};
    for (size_t at = 0; at < count && !(statistics.kinds & KIND_OTHER); at++) {
        Value value = sort_value(column, items[at]);
        if (value_is_small(value)) {
            statistics.kinds |= KIND_INTEGER;
        } else if (value_is_string(value)) {
            statistics.kinds |= KIND_STRING;
        } else if (value_is_number(value)) {
            statistics.kinds |= KIND_NUMBER;
            statistics.scale = MAX(statistics.scale, value_number(column.store, value).scale);
        } else if (value_is_compound(value)) {
            Compound compound = value_compound(column.store, value);
            statistics.kinds |= compound.arity == 0 && !compound.negated ? KIND_SYMBOL : KIND_OTHER;
        } else {
            statistics.kinds |= KIND_OTHER;
        }
    }
    return statistics;
}

static inline void set_key(SortKeys *keys, SortItem *item, uint64_t key) {
    item->key = key;
    keys->ones |= key;
    keys->zeros |= ~key;
}

static SortKeys integer_keys(SortColumn column, SortItem *items, size_t count) {
    SortKeys keys = {0};
    for (size_t at = 0; at < count; at++) {
        set_key(&keys, &items[at], (uint64_t)sort_value(column, items[at]) ^ SIGN_BIT);
    }
    return keys;
}

static SortKeys number_keys(SortColumn column, unsigned scale, SortItem *items, size_t count) {
    SortKeys keys = {0};
    for (size_t at = 0; at < count && !keys.failed; at++) {
        Number number = value_number(column.store, sort_value(column, items[at]));
        int64_t units = 0;
        unsigned shift = scale - number.scale;
        keys.failed =
            !wide_fits_word(number.mantissa) || shift > SHORT_DIGITS ||
            __builtin_mul_overflow((int64_t)number.mantissa, short_power_of_ten(shift), &units);
        set_key(&keys, &items[at], (uint64_t)units ^ SIGN_BIT);
    }
    return keys;
}

/* The store aligns texts to words, so the word with a text's last byte can be read whole. */
static inline uint64_t text_key(Text text, size_t depth) {
    if (text.length <= depth) {
        return 0;
    }
    uint64_t key = 0;
    memcpy(&key, text.bytes + depth, SORT_KEY_BYTES);
    size_t unused = SORT_KEY_BYTES - MIN(text.length - depth, SORT_KEY_BYTES);
    return GUINT64_FROM_BE(key) >> 8 * unused << 8 * unused;
}

static SortKeys text_keys(SortColumn column, SortItem *items, size_t count) {
    SortKeys keys = {.has_text = true};
    size_t longest = 0;
    for (size_t first = 0; first < count; first += TEXTS_AT_ONCE) {
        size_t taken = MIN(count - first, TEXTS_AT_ONCE);
        Value strings[TEXTS_AT_ONCE];
        Text texts[TEXTS_AT_ONCE];
        for (size_t at = 0; at < taken; at++) {
            Value value = sort_value(column, items[first + at]);
            strings[at] = value_is_string(value) ? value : value_compound(column.store, value).name;
        }
        value_texts(column.store, strings, taken, texts);
        for (size_t at = 0; at < taken; at++) {
            set_key(&keys, &items[first + at], text_key(texts[at], column.depth));
            longest = MAX(longest, texts[at].length);
        }
    }
    /* Texts that have all ended can only differ in trailing zero bytes. */
    keys.failed = longest <= column.depth;
    return keys;
}

SortKeys sort_keys(SortColumn column, SortStatistics statistics, SortItem *items, size_t count) {
    if (statistics.kinds == KIND_INTEGER) {
        return integer_keys(column, items, count);
    }
    if ((statistics.kinds & ~(KIND_INTEGER | KIND_NUMBER)) == 0) {
        return number_keys(column, statistics.scale, items, count);
    }
    if (statistics.kinds == KIND_STRING || statistics.kinds == KIND_SYMBOL) {
        return text_keys(column, items, count);
    }
    return (SortKeys){.failed = true};
}

/* Merges two sorted runs of items whose keys are their values. */
static void merge(const Store *store, const SortItem *from, size_t middle, size_t end,
                  SortItem *to) {
    for (size_t left = 0, right = middle; left < middle || right < end;) {
        bool takes_left =
            right == end || (left < middle && (from[left].key == from[right].key ||
                                               value_compare(store, (Value)from[left].key,
                                                             (Value)from[right].key) < 0));
        *to++ = takes_left ? from[left++] : from[right++];
    }
}

SortKeys sort_keys_by_rank(SortColumn column, SortItem *items, SortItem *spare, size_t count) {
    for (size_t at = 0; at < count; at++) {
        items[at].key = (uint64_t)sort_value(column, items[at]);
    }
    SortItem *from = items;
    SortItem *to = spare;
    for (size_t run = 1; run < count; run *= 2) {
        for (size_t first = 0; first < count; first += 2 * run) {
            merge(column.store, from + first, MIN(run, count - first), MIN(2 * run, count - first),
                  to + first);
        }
        SortItem *merged = to;
        to = from;
        from = merged;
    }
    SortKeys keys = {0};
    uint64_t previous = from[0].key;
    for (size_t at = 0, rank = 0; at < count; at++) {
        items[at] = from[at];
        rank += items[at].key != previous;
        previous = items[at].key;
        set_key(&keys, &items[at], rank);
    }
    return keys;
}
