#include "base/value/store.h"

#include <glib.h>
#include <stdatomic.h>

#include "base/value/inline_number.h"
#include "base/value/interner.h"

enum { STACK_ARGUMENTS = 31, WORDS_AT_ONCE = 1024 };

/* A compound is interned as words: its name, doubled and plus one if negated, then its arguments.
 * A wide number is a byte of scale, and its mantissa in 8 bytes or else 16. */
struct Store {
    Interner strings;
    Interner compounds;
    Interner numbers;
    _Atomic Value truths[2]; /* the symbols false and true, or 0 until they are asked for */
};

Store *store_new(Memory *memory, const Store *parent) {
    Store *store = memory_allocate(memory, 1, sizeof *store);
    if (store) {
        interner_init(&store->strings, memory, parent ? &parent->strings : NULL);
        interner_init(&store->compounds, memory, parent ? &parent->compounds : NULL);
        interner_init(&store->numbers, memory, parent ? &parent->numbers : NULL);
        atomic_init(&store->truths[false], 0);
        atomic_init(&store->truths[true], 0);
    }
    return store;
}

void store_free(Store *store) {
    if (store) {
        interner_clear(&store->strings);
        interner_clear(&store->compounds);
        interner_clear(&store->numbers);
        memory_free(store_memory(store), store);
    }
}

Memory *store_memory(const Store *store) {
    return store->strings.memory;
}

const Interner *store_string_interner(const Store *store) {
    return &store->strings;
}

static Status intern(Interner *interner, Text text, unsigned tag_bits, Value tag, Value *value) {
    size_t number = 0;
    TRY(interner_add(interner, text, &number));
    *value = (Value)number << tag_bits | tag;
    return STATUS_OK;
}

Status store_string(Store *store, Text text, Value *value) {
    return intern(&store->strings, text, VALUE_TAG_BITS, VALUE_TAG_STRING, value);
}

Status store_strings(Store *store, const Text *texts, size_t count, Value *values) {
    return interner_add_strings(&store->strings, texts, count, values);
}

Status store_expect_strings(Store *store, size_t count, struct Workers *workers) {
    return interner_expect(&store->strings, count, workers);
}

size_t store_expected_string_count(const Store *store) {
    return atomic_load(&store->strings.expected_count);
}

size_t store_string_count(const Store *store) {
    return interner_count(&store->strings);
}

Status store_compound(Store *store, Compound compound, Value *value) {
    assert(value_is_string(compound.name));
    Value on_stack[STACK_ARGUMENTS + 1];
    size_t count = (size_t)compound.arity + 1;
    Value *words = on_stack;
    if (compound.arity > STACK_ARGUMENTS) {
        words = memory_allocate(store_memory(store), count, sizeof(Value));
        TRY_ALLOCATE(words);
    }
    words[0] = compound.name * 2 + compound.negated;
    for (unsigned index = 0; index < compound.arity; index++) {
        words[index + 1] = compound.arguments[index];
    }
    Status status = intern(&store->compounds, (Text){(const char *)words, count * sizeof(Value)},
                           VALUE_TAG_BITS, VALUE_TAG_COMPOUND, value);
    if (words != on_stack) {
        memory_free(store_memory(store), words);
    }
    return status;
}

Status store_compounds(Store *store, Value name, Value *const *arguments, unsigned arity,
                       size_t count, Value *values) {
    Value words[WORDS_AT_ONCE];
    Text texts[WORDS_AT_ONCE / 2];
    Value numbers[WORDS_AT_ONCE / 2];
    size_t length = (size_t)arity + 1;
    for (size_t first = 0, taken = 0; first < count; first += taken) {
        taken = MIN(count - first, WORDS_AT_ONCE / MAX(length, 2));
        for (size_t row = 0; row < taken; row++) {
            Value *term = words + row * length;
            term[0] = name * 2;
            for (unsigned index = 0; index < arity; index++) {
                term[index + 1] = arguments[index][first + row];
            }
            texts[row] = (Text){values[first + row] ? NULL : (char *)term, length * sizeof *term};
        }
        TRY(interner_add_strings(&store->compounds, texts, taken, numbers));
        for (size_t row = 0; row < taken; row++) {
            if (texts[row].bytes) {
                values[first + row] = numbers[row] - VALUE_TAG_STRING + VALUE_TAG_COMPOUND;
            }
        }
    }
    return STATUS_OK;
}

Status store_symbol(Store *store, const char *name, Value *value) {
    Compound symbol = {0};
    TRY(store_string(store, (Text){name, strlen(name)}, &symbol.name));
    return store_compound(store, symbol, value);
}

Status store_truth(Store *store, bool truth, Value *value) {
    *value = atomic_load_explicit(&store->truths[truth], memory_order_acquire);
    if (*value == 0) {
        TRY(store_symbol(store, truth ? "true" : "false", value));
        atomic_store_explicit(&store->truths[truth], *value, memory_order_release);
    }
    return STATUS_OK;
}

Status store_tuple(Store *store, const Value *arguments, unsigned arity, Value *value) {
    Compound tuple = {.arity = arity, .arguments = arguments};
    TRY(store_string(store, (Text){"", 0}, &tuple.name));
    return store_compound(store, tuple, value);
}

G_GNUC_NO_INLINE static Status store_wide_number(Store *store, WideInteger mantissa, unsigned scale,
                                                 Value *value) {
    Number number;
    G_GNUC_UNUSED bool fits = number_from_wide(mantissa, (int)scale, &number);
    assert(fits);
    if (inline_number_narrow(number, value)) {
        return STATUS_OK;
    }
    _Alignas(WideInteger) char bytes[2 * sizeof(WideInteger)] = {(char)number.scale};
    size_t size = wide_fits_word(number.mantissa) ? sizeof(int64_t) : sizeof(WideInteger);
    memcpy(bytes + 1, &number.mantissa, size);
    return intern(&store->numbers, (Text){bytes, 1 + size}, VALUE_LONG_TAG_BITS,
                  VALUE_TAG_WIDE_NUMBER, value);
}

Status store_number(Store *store, Number number, Value *value) {
    return inline_number_narrow(number, value)
               ? STATUS_OK
               : store_wide_number(store, number.mantissa, number.scale, value);
}

Text value_text(const Store *store, Value string) {
    assert(value_is_string(string));
    return interner_text(&store->strings, (size_t)string >> VALUE_TAG_BITS);
}

/* The second loop does little but load, so that its cache misses overlap. */
void value_texts(const Store *store, const Value *values, size_t count, Text *texts) {
    assert(count <= TEXTS_AT_ONCE);
    static const InternerEntry NO_STRING = {{0, INTERNER_LONG_MARK}};
    const InternerEntry *entries[TEXTS_AT_ONCE];
    uint64_t ends[TEXTS_AT_ONCE];
    for (size_t at = 0; at < count; at++) {
        entries[at] = value_is_string(values[at])
                          ? interner_find(&store->strings, (size_t)values[at] >> VALUE_TAG_BITS)
                          : &NO_STRING;
    }
    for (size_t at = 0; at < count; at++) {
        ends[at] = entries[at]->words[1];
    }
    for (size_t at = 0; at < count; at++) {
        texts[at] = interner_entry_text(entries[at], ends[at]);
        __builtin_prefetch(texts[at].bytes);
    }
}

Compound value_compound(const Store *store, Value compound) {
    assert(value_is_compound(compound));
    Text text = interner_text(&store->compounds, (size_t)compound >> VALUE_TAG_BITS);
    const Value *words = (const Value *)(const void *)text.bytes;
    return (Compound){
        .name = words[0] >> 1,
        .negated = words[0] & 1,
        .arity = (unsigned)(text.length / sizeof(Value) - 1),
        .arguments = words + 1,
    };
}

Number value_wide_number(const Store *store, Value number) {
    assert((number & VALUE_LONG_TAG_MASK) == VALUE_TAG_WIDE_NUMBER);
    Text text = interner_text(&store->numbers, (size_t)number >> VALUE_LONG_TAG_BITS);
    int64_t word;
    memcpy(&word, text.bytes + 1, sizeof word);
    Number wide = {word, (unsigned char)text.bytes[0]};
    if (text.length > 1 + sizeof word) {
        memcpy(&wide.mantissa, text.bytes + 1, sizeof wide.mantissa);
    }
    return wide;
}

/* Symbols come before strings, and terms with arguments after them. */
typedef enum {
    RANK_INFIMUM = 0,
    RANK_NUMBER = 1,
    RANK_SYMBOL = 2,
    RANK_STRING = 3,
    RANK_COMPOUND = 4,
    RANK_SUPREMUM = 5,
    RANK_NO_TERM = 6,
} Rank;

static Rank rank_of(const Store *store, Value value) {
    if (value_is_string(value)) {
        return RANK_STRING;
    }
    if (value_is_number(value)) {
        return RANK_NUMBER;
    }
    if (value_is_compound(value)) {
        return value_compound(store, value).arity ? RANK_COMPOUND : RANK_SYMBOL;
    }
    if (value == VALUE_INFIMUM) {
        return RANK_INFIMUM;
    }
    return value == VALUE_SUPREMUM ? RANK_SUPREMUM : RANK_NO_TERM;
}

static int order_of(int64_t left, int64_t right) {
    return (left > right) - (left < right);
}

static int compare_strings(const Store *store, Value left, Value right) {
    Text first = value_text(store, left);
    Text second = value_text(store, right);
    int order = memcmp(first.bytes, second.bytes, MIN(first.length, second.length));
    return order ? order : order_of((int64_t)first.length, (int64_t)second.length);
}

static int compare_functors(const Store *store, Compound left, Compound right) {
    if (left.negated != right.negated) {
        return order_of(left.negated, right.negated);
    }
    if (left.arity != right.arity) {
        return order_of(left.arity, right.arity);
    }
    return left.name == right.name ? 0 : compare_strings(store, left.name, right.name);
}

/* Equal terms are equal words, so only the first arguments that differ need a closer look, and
 * depth costs no stack. */
int value_compare(const Store *store, Value left, Value right) {
    while (left != right && !value_is_small(left | right)) {
        Rank rank = rank_of(store, left);
        int order = order_of(rank, rank_of(store, right));
        if (order) {
            return order;
        }
        if (rank == RANK_STRING) {
            return compare_strings(store, left, right);
        }
        if (rank == RANK_NUMBER) {
            return number_compare(value_number(store, left), value_number(store, right));
        }
        if (rank == RANK_NO_TERM) {
            break;
        }
        Compound first = value_compound(store, left);
        Compound second = value_compound(store, right);
        order = compare_functors(store, first, second);
        if (order) {
            return order;
        }
        unsigned index = 0;
        while (first.arguments[index] == second.arguments[index]) {
            index++;
        }
        left = first.arguments[index];
        right = second.arguments[index];
    }
    return order_of(left, right);
}
