#include "search/solver/pool.h"

#include <string.h>

typedef struct PoolBlock {
    struct PoolBlock *next, *previous;
} PoolBlock;

enum { SMALLEST_SHIFT = 4, SMALLEST = 1 << SMALLEST_SHIFT, CHUNK_BYTES = 1 << 16, KEPT_CHUNKS = 8 };
enum { LONGEST_DOUBLED_BYTES = 1 << 23 };

/* The address sanitizer only sees the bounds of blocks that are allocated one by one. */
#ifdef __SANITIZE_ADDRESS__
enum { LARGEST_SMALL = 0 };
#else
enum { LARGEST_SMALL = SMALLEST << (POOL_SIZE_CLASSES - 1) };
#endif

static void free_blocks(Pool *pool, PoolBlock *block) {
    while (block) {
        PoolBlock *next = block->next;
        memory_free(pool->memory, block);
        block = next;
    }
}

void pool_reset(Pool *pool) {
    free_blocks(pool, pool->large);
    PoolBlock **link = &pool->chunks;
    for (unsigned kept = 0; *link && kept < KEPT_CHUNKS; kept++) {
        link = &(*link)->next;
    }
    free_blocks(pool, *link);
    *link = NULL;
    PoolBlock *chunks = pool->chunks;
    *pool = pool_start(pool->memory, pool->escape);
    pool->chunks = chunks;
}

void pool_destroy(Pool *pool) {
    free_blocks(pool, pool->large);
    free_blocks(pool, pool->chunks);
    *pool = pool_start(pool->memory, pool->escape);
}

void pool_escape(const Pool *pool) {
    escape_with(pool->escape, STATUS_LIMIT);
}

static void open_chunk(Pool *pool) {
    PoolBlock **link = pool->current ? &pool->current->next : &pool->chunks;
    if (!*link) {
        *link = memory_allocate(pool->memory, 1, CHUNK_BYTES);
        if (!*link) {
            pool_escape(pool);
        }
        (*link)->next = NULL;
    }
    pool->current = *link;
    pool->next = (char *)(pool->current + 1);
    pool->left = CHUNK_BYTES - sizeof(PoolBlock);
}

static void *cut(Pool *pool, size_t bytes) {
    if (pool->left < bytes) {
        open_chunk(pool);
    }
    void *block = pool->next;
    pool->next += bytes;
    pool->left -= bytes;
    return block;
}

/* Points the neighbours of a new or moved block at it. */
static void *link_large(Pool *pool, PoolBlock *block) {
    *(block->previous ? &block->previous->next : &pool->large) = block;
    if (block->next) {
        block->next->previous = block;
    }
    return block + 1;
}

static void *adopt_large(Pool *pool, PoolBlock *block) {
    if (!block) {
        pool_escape(pool);
    }
    *block = (PoolBlock){.next = pool->large};
    return link_large(pool, block);
}

void *pool_allocate(Pool *pool, size_t count, size_t size) {
    size_t bytes = count * size;
    if (bytes >= LARGEST_SMALL + (size_t)1 || LARGEST_SMALL == 0) {
        return adopt_large(pool,
                           memory_allocate_zeroed(pool->memory, 1, sizeof(PoolBlock) + bytes));
    }
    return memset(cut(pool, (bytes | (SMALLEST - 1)) + 1), 0, bytes);
}

static unsigned size_class(size_t bytes) {
    return bytes <= SMALLEST ? 0 : 64U - (unsigned)__builtin_clzll(bytes - 1) - SMALLEST_SHIFT;
}

void pool_release(Pool *pool, void *block, size_t bytes) {
    if (!block) {
        return;
    }
    if (bytes <= LARGEST_SMALL) {
        void **released = &pool->released[size_class(bytes)];
        memcpy(block, (void *)released, sizeof *released);
        *released = block;
        return;
    }
    PoolBlock *large = (PoolBlock *)block - 1;
    *(large->previous ? &large->previous->next : &pool->large) = large->next;
    if (large->next) {
        large->next->previous = large->previous;
    }
    memory_free(pool->memory, large);
}

static void *take(Pool *pool, size_t bytes) {
    if (bytes > LARGEST_SMALL) {
        return adopt_large(pool, memory_allocate(pool->memory, 1, sizeof(PoolBlock) + bytes));
    }
    void **released = &pool->released[size_class(bytes)];
    void *block = *released;
    if (!block) {
        return cut(pool, bytes);
    }
    memcpy((void *)released, block, sizeof *released);
    return block;
}

static void *move(Pool *pool, void *block, size_t old_bytes, size_t bytes) {
    if (old_bytes > LARGEST_SMALL) {
        PoolBlock *moved =
            memory_resize(pool->memory, (PoolBlock *)block - 1, 1, sizeof(PoolBlock) + bytes);
        if (!moved) {
            pool_escape(pool);
        }
        return link_large(pool, moved);
    }
    void *moved = take(pool, bytes);
    if (block) {
        memcpy(moved, block, old_bytes);
        pool_release(pool, block, old_bytes);
    }
    return moved;
}

/* Lists double while they are short, and then grow by at most a quarter. */
static size_t rounded_size(size_t bytes) {
    size_t power = (size_t)SMALLEST << size_class(bytes);
    return power <= LONGEST_DOUBLED_BYTES ? power : ((bytes - 1) | (power / 8 - 1)) + 1;
}

static void grow_list(void *owner, ListGrowth list, size_t wanted) {
    Pool *pool = owner;
    if (wanted > INT32_MAX) {
        pool_escape(pool);
    }
    size_t bytes = rounded_size(wanted * list.item_size);
    void *block = NULL;
    memcpy((void *)&block, list.items, sizeof block);
    block = move(pool, block, *list.capacity * list.item_size, bytes);
    memcpy(list.items, (void *)&block, sizeof block);
    *list.capacity = (uint32_t)(bytes / list.item_size);
}

Pool pool_start(Memory *memory, Escape *escape) {
    return (Pool){.memory = memory, .escape = escape, .grow_list = grow_list};
}
