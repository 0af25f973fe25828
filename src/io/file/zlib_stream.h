/* zlib on the memory budget. */
#pragma once

#define ZLIB_CONST
#include <zlib.h>

#include "base/memory/memory.h"

/* The window size that selects the gzip format. */
enum { GZIP_WINDOW_BITS = 16 + MAX_WBITS };

static inline void *zlib_allocate(void *memory, unsigned count, unsigned size) {
    return memory_allocate(memory, count, size);
}

static inline void zlib_free(void *memory, void *block) {
    memory_free(memory, block);
}

static inline z_stream zlib_stream(Memory *memory) {
    return (z_stream){.zalloc = zlib_allocate, .zfree = zlib_free, .opaque = memory};
}
