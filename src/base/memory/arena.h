/* Many small blocks that are freed together. Not thread-safe. */
#pragma once

#include "base/memory/memory.h"

/* Start one as `(Arena){.memory = memory}`. */
typedef struct {
    Memory *memory;
    struct ArenaChunk *chunks;
    char *next;
    size_t left;
} Arena;

/* A zeroed block aligned to 8 bytes, or NULL when the budget is spent. */
MUST_CHECK void *arena_allocate(Arena *arena, size_t count, size_t size);

/* A copy of `size` bytes followed by a zero byte, or NULL when the budget is spent. */
MUST_CHECK void *arena_copy(Arena *arena, const void *bytes, size_t size);

/* Frees every block; the arena stays usable. */
void arena_clear(Arena *arena);

#define ARENA_NEW(arena, Type, count) ((Type *)arena_allocate((arena), (count), sizeof(Type)))
