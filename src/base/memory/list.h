/* Growable typed arrays whose memory ends with their owner's, for the stages that leave by an
 * Escape. Elsewhere use VECTOR. A zeroed list is empty, and a list stays with one owner. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define LIST(Type)                                                                                 \
    struct {                                                                                       \
        Type *items;                                                                               \
        uint32_t count, capacity;                                                                  \
    }

/* A list of any type that needs room. */
typedef struct {
    void *items; /* the address of its item pointer */
    uint32_t count;
    uint32_t *capacity;
    size_t item_size;
} ListGrowth;

/* An owner has a member `grow_list` of this type. It makes room for `wanted` items, or escapes. */
typedef void (*ListGrower)(void *owner, ListGrowth list, size_t wanted);

#define LIST_RESERVE(owner, list, wanted)                                                          \
    (__builtin_expect((size_t)(wanted) <= (list)->capacity, 1)                                     \
         ? (void)0                                                                                 \
         : (owner)->grow_list((owner),                                                             \
                              (ListGrowth){&(list)->items, (list)->count, &(list)->capacity,       \
                                           sizeof *(list)->items},                                 \
                              (wanted)))

/* Appends the last argument, which is computed first. */
#define LIST_PUSH(owner, list, ...)                                                                \
    do {                                                                                           \
        __typeof__(*(list)->items) pushed_item = (__VA_ARGS__);                                    \
        LIST_RESERVE((owner), (list), (size_t)(list)->count + 1);                                  \
        (list)->items[(list)->count++] = pushed_item;                                              \
    } while (0)

#define LIST_POP(list) ((list)->items[--(list)->count])
