/* The allocator for everything whose size follows the data. Thread-safe; never aborts. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/status.h"

typedef struct Memory Memory;

/* A budget of `limit` bytes; 0 takes the limit from the machine or container. */
Memory *memory_new(size_t limit);

/* Every block must have been freed. */
void memory_destroy(Memory *memory);

/* These give NULL when the budget is spent or `count * size` overflows, never for a size of zero.
 * Blocks are aligned to 16 bytes. Large ones sit on huge pages and cost nothing to zero. */
MUST_CHECK void *memory_allocate(Memory *memory, size_t count, size_t size);
MUST_CHECK void *memory_allocate_zeroed(Memory *memory, size_t count, size_t size);

/* Zeroed, for a block that is read all over before it is written, such as a hash table. Reading a
 * fresh page and then writing it takes two faults, and the second interrupts every thread. */
MUST_CHECK void *memory_allocate_resident(Memory *memory, size_t count, size_t size);

/* Like realloc: `block` may be NULL, and stays valid on failure. */
MUST_CHECK void *memory_resize(Memory *memory, void *block, size_t count, size_t size);

/* The same for a block of `old_bytes`, with zeros in the part that it gains. */
MUST_CHECK void *memory_grow_zeroed(Memory *memory, void *block, size_t old_bytes,
                                    size_t new_bytes);

/* Accepts NULL. */
void memory_free(Memory *memory, void *block);

/* Gives a large block's pages back while other threads may still read it: they see its old bytes
 * or zeros. The block must still be freed, and can no longer be written or resized. */
void memory_retire(Memory *memory, void *block);

size_t memory_limit(const Memory *memory);
size_t memory_used(const Memory *memory);
size_t memory_peak(const Memory *memory);

/* Whether any allocation has been refused. */
bool memory_is_spent(const Memory *memory);

/* Records a refusal that was decided elsewhere. */
void memory_mark_spent(Memory *memory);

/* The same two for memory that the system refused, though the budget had room. It is spent too. */
bool memory_is_denied(const Memory *memory);
void memory_mark_denied(Memory *memory);

/* Makes memory_is_spent false again, once the work that was refused has been given up. */
void memory_forget_refusals(Memory *memory);

/* For tests: refuses the `number`th allocation from now, counted from 1. */
void memory_fail_at(Memory *memory, size_t number);
