#include "base/memory/vector.h"

#include <string.h>

enum { FIRST_CAPACITY = 4 };

Status vector_grow(Memory *memory, void *items, size_t *capacity, size_t wanted, size_t item_size) {
    size_t grown = *capacity ? *capacity * 2 : FIRST_CAPACITY;
    if (grown < wanted) {
        grown = wanted;
    }
    void *block = NULL;
    memcpy(&block, items, sizeof block);
    block = memory_resize(memory, block, grown, item_size);
    TRY_ALLOCATE(block);
    memcpy(items, &block, sizeof block);
    *capacity = grown;
    return STATUS_OK;
}
