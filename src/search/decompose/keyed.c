#include "search/decompose/keyed.h"

#include <string.h>

enum { LONGEST_INSERTION = 16 };

typedef struct {
    TieBreak tie_break;
    const void *data;
} TieBreaker;

static inline bool precedes(const TieBreaker *order, KeyedItem left, KeyedItem right) {
    if (left.key != right.key) {
        return left.key < right.key;
    }
    return order->tie_break && order->tie_break(order->data, left.item, right.item) < 0;
}

static void insertion_sort(const TieBreaker *order, KeyedItem *entries, size_t count) {
    for (size_t i = 1; i < count; i++) {
        KeyedItem entry = entries[i];
        size_t place = i;
        for (; place > 0 && precedes(order, entry, entries[place - 1]); place--) {
            entries[place] = entries[place - 1];
        }
        entries[place] = entry;
    }
}

static void merge_sort(const TieBreaker *order, KeyedItem *entries, size_t count,
                       KeyedItem *spare) {
    if (count <= LONGEST_INSERTION) {
        insertion_sort(order, entries, count);
        return;
    }
    size_t half = count / 2;
    merge_sort(order, entries, half, spare);
    merge_sort(order, entries + half, count - half, spare);
    if (!precedes(order, entries[half], entries[half - 1])) {
        return;
    }
    memcpy(spare, entries, half * sizeof *entries);
    size_t left = 0;
    size_t right = half;
    KeyedItem *out = entries;
    while (left < half && right < count) {
        *out++ = precedes(order, entries[right], spare[left]) ? entries[right++] : spare[left++];
    }
    memcpy(out, spare + left, (half - left) * sizeof *entries);
}

Status keyed_sort(KeyedList *list, TieBreak tie_break, const void *data) {
    const TieBreaker order = {tie_break, data};
    TRY(VECTOR_RESERVE(list->memory, &list->spare, list->entries.count / 2));
    merge_sort(&order, list->entries.items, list->entries.count, list->spare.items);
    return STATUS_OK;
}

void keyed_free(KeyedList *list) {
    VECTOR_FREE(list->memory, &list->entries);
    VECTOR_FREE(list->memory, &list->spare);
}
