/* Shares out the faults of fresh huge pages. Clearing one takes as long as many batches, and a
 * second thread that needs the same page, or a lock that the first holds, only waits. */
#pragma once

#include "base/memory/memory.h"
#include "base/thread/workers.h"

#define HUGE_PAGE ((size_t)2 << 20)
#define SMALLEST_PAGE ((size_t)4096)

/* Like memory_allocate_resident, on all workers where the block is large. They may be NULL. */
MUST_CHECK void *pages_allocate_resident(Memory *memory, Workers *workers, size_t count,
                                         size_t size);

/* For a block that threads fill front to back, and that ends at `end`: if the stretch from `first`
 * to `last` passes the middle of a huge page, has the next one brought in. No byte is read or
 * changed. */
void pages_prepare_next(const void *first, const void *last, const void *end);
