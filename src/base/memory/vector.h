/* Growable typed arrays on the memory budget. A zeroed vector is empty. */
#pragma once

#include "base/memory/memory.h"

#define VECTOR(Type)                                                                               \
    struct {                                                                                       \
        Type *items;                                                                               \
        size_t count;                                                                              \
        size_t capacity;                                                                           \
    }

/* `items` is the address of the vector's item pointer. */
MUST_CHECK Status vector_grow(Memory *memory, void *items, size_t *capacity, size_t wanted,
                              size_t item_size);

/* Makes room for `wanted` items in all; gives a Status. */
#define VECTOR_RESERVE(memory, vector, wanted)                                                     \
    ((wanted) <= (vector)->capacity ? STATUS_OK                                                    \
                                    : vector_grow((memory), &(vector)->items, &(vector)->capacity, \
                                                  (wanted), sizeof *(vector)->items))

/* Appends the last argument; gives a Status. */
#define VECTOR_PUSH(memory, vector, ...)                                                           \
    (VECTOR_RESERVE((memory), (vector), (vector)->count + 1) != STATUS_OK                          \
         ? STATUS_LIMIT                                                                            \
         : ((vector)->items[(vector)->count] = (__VA_ARGS__), (vector)->count++, STATUS_OK))

/* Leaves the vector empty and usable. */
#define VECTOR_FREE(memory, vector)                                                                \
    (memory_free((memory), (vector)->items), (vector)->items = NULL,                               \
     (vector)->count = (vector)->capacity = 0)
