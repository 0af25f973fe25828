/* Gives byte strings dense numbers. Lookups take no lock; the strings that a batch does not find
 * are added under one. Private to the store. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#include "base/memory/arena.h"
#include "base/value/store.h"

enum { INTERNER_INLINE_BYTES = 15, INTERNER_FIRST_SEGMENT_BITS = 5, INTERNER_SEGMENTS = 28 };

/* Up to 15 bytes padded with zeros, and their count in the last byte. A longer string has its
 * address in the first word, and its length below a last byte of 0xff in the second. */
typedef struct {
    uint64_t words[2];
} InternerEntry;

#define INTERNER_LONG_MARK ((uint64_t)0xff << 56)

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "entries are laid out little-endian");

typedef struct Interner {
    Memory *memory;
    const struct Interner *parent;
    size_t first; /* lower numbers are the parent's */
    _Atomic(struct InternerIndex *) index;
    InternerEntry *segments[INTERNER_SEGMENTS]; /* each twice as long as the one before */

    /* What writers change stays off the cache lines that readers need. */
    char gap[64];
    pthread_mutex_t lock;
    atomic_size_t count;          /* without the parent's */
    atomic_size_t expected_count; /* with them, by the last interner_expect */
    Arena long_strings;
} Interner;

/* The one that numbers a store's strings. */
const Interner *store_string_interner(const Store *store);

void interner_init(Interner *interner, Memory *memory, const Interner *parent);
void interner_clear(Interner *interner);

/* Makes room for `count` more strings. */
MUST_CHECK Status interner_expect(Interner *interner, size_t count, struct Workers *workers);

MUST_CHECK Status interner_add(Interner *interner, Text text, size_t *number);

/* Gives each text the string value of its number, and VALUE_UNDEFINED to one with NULL bytes. */
MUST_CHECK Status interner_add_strings(Interner *interner, const Text *texts, size_t count,
                                       Value *values);

static inline size_t interner_count(const Interner *interner) {
    return interner->first + atomic_load(&interner->count);
}

/* `own` counts from the interner's first number. */
static inline InternerEntry *interner_entry(const Interner *interner, size_t own) {
    size_t shifted = own + ((size_t)1 << INTERNER_FIRST_SEGMENT_BITS);
    unsigned top = 63 - (unsigned)__builtin_clzll(shifted);
    return interner->segments[top - INTERNER_FIRST_SEGMENT_BITS] + (shifted ^ (size_t)1 << top);
}

/* The entry of a number that the interner, or an ancestor of it, gave out. */
static inline const InternerEntry *interner_find(const Interner *interner, size_t number) {
    while (number < interner->first) {
        interner = interner->parent;
    }
    return interner_entry(interner, number - interner->first);
}

/* `end` is the entry's second word. */
static inline Text interner_entry_text(const InternerEntry *entry, uint64_t end) {
    if (end < INTERNER_LONG_MARK) {
        return (Text){(const char *)entry, end >> 56};
    }
    return (Text){(const char *)(uintptr_t)entry->words[0], end ^ INTERNER_LONG_MARK};
}

/* The bytes are aligned to 8 and never move. */
static inline Text interner_text(const Interner *interner, size_t number) {
    const InternerEntry *entry = interner_find(interner, number);
    return interner_entry_text(entry, entry->words[1]);
}
