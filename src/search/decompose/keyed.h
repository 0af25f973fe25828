/* Sorting numbered things by a word, and by a callback where the words are equal. */
#pragma once

#include <stdint.h>

#include "base/memory/vector.h"

typedef struct {
    uint64_t key;
    uint32_t item;
} KeyedItem;

/* Start one as `(KeyedList){.memory = memory}`. */
typedef struct {
    Memory *memory;
    VECTOR(KeyedItem) entries;
    VECTOR(KeyedItem) spare;
} KeyedList;

/* Orders two items with equal keys: negative, zero or positive. */
typedef int (*TieBreak)(const void *data, uint32_t left, uint32_t right);

#define THREE_WAY(left, right) (((left) > (right)) - ((left) < (right)))

/* Empties the list and gives it `count` entries for the caller to fill. */
MUST_CHECK static inline Status keyed_reset(KeyedList *list, size_t count) {
    TRY(VECTOR_RESERVE(list->memory, &list->entries, count));
    list->entries.count = count;
    return STATUS_OK;
}

/* Stable. `tie_break` may be NULL. */
MUST_CHECK Status keyed_sort(KeyedList *list, TieBreak tie_break, const void *data);

void keyed_free(KeyedList *list);
