/* The solver's memory: blocks and growable lists that all end together.
 *
 * Nothing here returns a failure. When the budget is spent, control jumps to `escape`, which each
 * public function of the solver sets. Every block belongs to a pool, so the jump leaks nothing. */
#pragma once

#include "base/escape.h"
#include "base/memory/list.h"
#include "base/memory/memory.h"

enum { POOL_SIZE_CLASSES = 10 };

typedef struct {
    Memory *memory;
    Escape *escape;
    ListGrower grow_list;               /* a list that grows gives its old block back */
    struct PoolBlock *chunks, *current; /* small blocks are cut from these */
    struct PoolBlock *large;
    char *next;
    size_t left;
    void *released[POOL_SIZE_CLASSES];
} Pool;

Pool pool_start(Memory *memory, Escape *escape);

/* Ends every block, but keeps a little room for the next ones. */
void pool_reset(Pool *pool);
void pool_destroy(Pool *pool);

_Noreturn void pool_escape(const Pool *pool);

/* A zeroed block. */
void *pool_allocate(Pool *pool, size_t count, size_t size);

#define POOL_NEW(pool, Type, count) ((Type *)pool_allocate((pool), (count), sizeof(Type)))

/* For the macro below. */
void pool_release(Pool *pool, void *block, size_t bytes);

#define LIST_RELEASE(pool, list)                                                                   \
    (pool_release((pool), (list)->items, (list)->capacity * sizeof *(list)->items),                \
     (list)->items = NULL, (list)->count = (list)->capacity = 0)

typedef LIST(uint32_t) Words;
