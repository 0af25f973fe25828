/* Numbers the distinct values of a column from zero. Only one thread may add at a time. */
#pragma once

#include "base/memory/vector.h"
#include "eval/table/slots.h"

typedef struct {
    Memory *memory;
    unsigned owner_count;
    /* Open-addressed, and so empty that the first probe nearly always decides. A slot has a number
     * plus one, or else zero. */
    Word *slots;
    unsigned shift;
    VECTOR(Value) values; /* by number */
} Dictionary;

/* About what a dictionary takes for each value. */
enum { DICTIONARY_ENTRY_BYTES = 48 };

MUST_CHECK Dictionary *dictionary_new(Memory *memory);

/* A dictionary with the same values by number, in which none can be looked up. */
MUST_CHECK Dictionary *dictionary_copy_values(const Dictionary *dictionary);

/* Frees it once its last owner has let go. Accepts NULL. */
void dictionary_free(Dictionary *dictionary);

MUST_CHECK Status dictionary_add(Dictionary *dictionary, const Value *values, size_t count);

/* The slot that has the value's number, or else the empty one where it belongs. */
static inline Word *dictionary_slot(const Dictionary *dictionary, Value value) {
    size_t at = hash_finish(hash_step(0, value)) >> dictionary->shift;
    while (G_UNLIKELY(dictionary->slots[at] != 0 &&
                      dictionary->values.items[(size_t)dictionary->slots[at] - 1] != value)) {
        at = (at + 1) & UINT64_MAX >> dictionary->shift;
    }
    return &dictionary->slots[at];
}

/* SIZE_MAX for a value that was never added. Something must have been. */
static inline size_t dictionary_number(const Dictionary *dictionary, Value value) {
    return (size_t)*dictionary_slot(dictionary, value) - 1;
}
