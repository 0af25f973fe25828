/* The solver's memory: blocks and growable lists that all end together.
 *
 * Nothing here returns a failure. When the budget is spent, control jumps to `escape`, which each
 * public function of the solver sets. Every block belongs to a pool, so the jump leaks nothing. */
#pragma once

#include <setjmp.h>
#include <stdint.h>

#include "base/memory/memory.h"

enum { POOL_SIZE_CLASSES = 10 };

/* Start one as `(Pool){.memory = memory, .escape = escape}`. */
typedef struct {
    Memory *memory;
    jmp_buf *escape;
    struct PoolBlock *chunks, *current; /* small blocks are cut from these */
    struct PoolBlock *large;
    char *next;
    size_t left;
    void *released[POOL_SIZE_CLASSES];
} Pool;

/* Ends every block, but keeps a little room for the next ones. */
void pool_reset(Pool *pool);
void pool_destroy(Pool *pool);

_Noreturn void pool_escape(const Pool *pool);

/* A zeroed block. */
void *pool_allocate(Pool *pool, size_t count, size_t size);

#define POOL_NEW(pool, Type, count) ((Type *)pool_allocate((pool), (count), sizeof(Type)))

/* For the macros below; `items` is the address of a list's item pointer. */
void pool_grow(Pool *pool, void *items, uint32_t *capacity, size_t wanted, size_t size);
void pool_release(Pool *pool, void *block, size_t bytes);

/* A zeroed list is empty. A list stays with one pool. */
#define LIST(Type)                                                                                 \
    struct {                                                                                       \
        Type *items;                                                                               \
        uint32_t count, capacity;                                                                  \
    }

#define LIST_RESERVE(pool, list, wanted)                                                           \
    ((size_t)(wanted) <= (list)->capacity                                                          \
         ? (void)0                                                                                 \
         : pool_grow((pool), &(list)->items, &(list)->capacity, (wanted), sizeof *(list)->items))

/* The item must not change the list while it is computed. */
#define LIST_PUSH(pool, list, ...)                                                                 \
    (LIST_RESERVE((pool), (list), (size_t)(list)->count + 1),                                      \
     (list)->items[(list)->count] = (__VA_ARGS__), (void)(list)->count++)

#define LIST_POP(list) ((list)->items[--(list)->count])

#define LIST_RELEASE(pool, list)                                                                   \
    (pool_release((pool), (list)->items, (list)->capacity * sizeof *(list)->items),                \
     (list)->items = NULL, (list)->count = (list)->capacity = 0)

typedef LIST(uint32_t) Words;
