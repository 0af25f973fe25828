#include "base/memory/arena.h"

#include <stdint.h>
#include <string.h>

enum { ALIGNMENT = 8, FIRST_CHUNK = 1 << 10, LARGEST_CHUNK = 4 << 20 };

/* Leaves room for the allocator's own header, so that a chunk fills whole pages. */
enum { SLACK = 4096 };

typedef struct ArenaChunk {
    struct ArenaChunk *previous;
    size_t nominal_size;
    char bytes[];
} ArenaChunk;

/* A block too large to share a chunk gets its own, and the open chunk stays open. */
static void *allocate_in_new_chunk(Arena *arena, size_t bytes) {
    size_t nominal = arena->chunks ? arena->chunks->nominal_size : FIRST_CHUNK / 2;
    size_t grown = nominal < LARGEST_CHUNK ? nominal * 2 : nominal;
    bool alone = bytes > grown / 2;
    size_t shared_room = grown > SLACK * 16 ? grown - SLACK : grown;
    size_t room = alone ? bytes : shared_room;
    ArenaChunk *chunk = memory_allocate_zeroed(arena->memory, 1, sizeof *chunk + room);
    if (!chunk) {
        return NULL;
    }
    chunk->previous = arena->chunks;
    chunk->nominal_size = grown;
    arena->chunks = chunk;
    if (!alone) {
        arena->next = chunk->bytes + bytes;
        arena->left = room - bytes;
    }
    return chunk->bytes;
}

void *arena_allocate(Arena *arena, size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) {
        bytes = SIZE_MAX / 2; /* which the budget refuses */
    }
    bytes = (bytes + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
    if (bytes > arena->left || !arena->next) {
        return allocate_in_new_chunk(arena, bytes);
    }
    void *block = arena->next;
    arena->next += bytes;
    arena->left -= bytes;
    return block;
}

void *arena_copy(Arena *arena, const void *bytes, size_t size) {
    void *copy = arena_allocate(arena, size + 1, 1);
    if (copy && size) {
        memcpy(copy, bytes, size);
    }
    return copy;
}

void arena_clear(Arena *arena) {
    while (arena->chunks) {
        ArenaChunk *previous = arena->chunks->previous;
        memory_free(arena->memory, arena->chunks);
        arena->chunks = previous;
    }
    *arena = (Arena){.memory = arena->memory};
}
