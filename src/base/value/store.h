/* Interns the values that do not fit in a word. Every function is thread-safe, and what one hands
 * out stays in place until the store is freed. Interning fails only when the budget is spent. */
#pragma once

#include "base/memory/memory.h"
#include "base/value/value.h"

typedef struct Store Store;

/* UTF-8 that need not end in a zero byte. */
typedef struct {
    const char *bytes;
    size_t length;
} Text;

/* A symbol has no arguments; a tuple has the empty string as its name. */
typedef struct {
    Value name; /* a string */
    bool negated;
    unsigned arity;
    const Value *arguments;
} Compound;

__extension__ typedef __int128 WideInteger;

static inline bool wide_fits_word(WideInteger integer) {
    return integer == (int64_t)integer;
}

/* mantissa / 10^scale. Read from a value, it has scale 0 or a mantissa that does not end in 0. */
typedef struct {
    WideInteger mantissa;
    unsigned scale;
} Number;

/* Values of `parent`, which may be NULL and must no longer change, mean the same in the new store.
 * The parent must outlive it. Gives NULL when the budget is spent. */
MUST_CHECK Store *store_new(Memory *memory, const Store *parent);
void store_free(Store *store);
Memory *store_memory(const Store *store);

MUST_CHECK Status store_string(Store *store, Text text, Value *value);

/* The bulk form, with prefetching. New strings get nearly consecutive numbers in the order given,
 * so tables keyed by them fill front to back. A text with NULL bytes gives VALUE_UNDEFINED. */
MUST_CHECK Status store_strings(Store *store, const Text *texts, size_t count, Value *values);

/* A hint that about `count` more distinct strings are coming. The workers help to make room for
 * them, and may be NULL. */
struct Workers;
MUST_CHECK Status store_expect_strings(Store *store, size_t count, struct Workers *workers);

/* What store_string_count should come to by the last hint. */
size_t store_expected_string_count(const Store *store);

/* Above the number of every string so far. */
size_t store_string_count(const Store *store);

MUST_CHECK Status store_compound(Store *store, Compound compound, Value *value);

/* The bulk form, for terms that are not negated and have their arguments in `arity` columns, at
 * most 1,000. A row whose place in `values` is not 0 is passed over. */
MUST_CHECK Status store_compounds(Store *store, Value name, Value *const *arguments, unsigned arity,
                                  size_t count, Value *values);

MUST_CHECK Status store_symbol(Store *store, const char *name, Value *value);
MUST_CHECK Status store_truth(Store *store, bool truth, Value *value); /* `true` or `false` */
MUST_CHECK Status store_tuple(Store *store, const Value *arguments, unsigned arity, Value *value);

/* Drops trailing zeros first. What is left must have at most 38 digits and 38 places. */
MUST_CHECK Status store_number(Store *store, Number number, Value *value);

/* The bytes start at a multiple of 8, and can be read up to the next one after their end. */
Text value_text(const Store *store, Value string);

enum { TEXTS_AT_ONCE = 48 };

/* The faster way for up to TEXTS_AT_ONCE values that lie all over the store, such as sorted ones.
 * A value that is no string gets NULL bytes. */
void value_texts(const Store *store, const Value *values, size_t count, Text *texts);

Compound value_compound(const Store *store, Value compound);

/* For value_number: one that lies in the store. */
Number value_wide_number(const Store *store, Value number);

static inline Number value_number(const Store *store, Value number) {
    assert(value_is_number(number));
    if (value_is_small(number)) {
        return (Number){value_to_small(number), 0};
    }
    if ((number & VALUE_TAG_MASK) == VALUE_TAG_DECIMAL) {
        return (Number){number >> VALUE_LONG_TAG_BITS,
                        (number & VALUE_LONG_TAG_MASK) >> VALUE_TAG_BITS};
    }
    return value_wide_number(store, number);
}

/* Gives false unless `value` is a whole number. */
static inline bool value_whole(const Store *store, Value value, WideInteger *whole) {
    if (value_is_small(value)) {
        *whole = value_to_small(value);
        return true;
    }
    Number number = value_is_number(value) ? value_number(store, value) : (Number){0, 1};
    *whole = number.mantissa;
    return number.scale == 0;
}

/* Likewise, but one beyond 64 bits becomes the nearest that has them. This is for counts and
 * positions, where all so large are alike. */
static inline bool value_clamped_integer(const Store *store, Value value, int64_t *integer) {
    WideInteger whole;
    bool is_whole = value_whole(store, value, &whole);
    int64_t nearest = whole < 0 ? INT64_MIN : INT64_MAX;
    *integer = wide_fits_word(whole) ? (int64_t)whole : nearest;
    return is_whole;
}

/* Gives false unless `value` is a whole number of 64 bits. */
static inline bool value_integer(const Store *store, Value value, int64_t *integer) {
    WideInteger whole;
    bool is_whole = value_whole(store, value, &whole);
    *integer = (int64_t)whole;
    return is_whole && wide_fits_word(whole);
}

/* clingo's term order, with all numbers on one line: negative, zero or positive. */
int value_compare(const Store *store, Value left, Value right);
