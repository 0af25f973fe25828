/* libzstd on the memory budget. */
#pragma once

/* For the functions that take an allocator, which the shared library has too. */
#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>
#include <zstd_errors.h>

#include "io/library.h"

/* clang-format off */
#define ZSTD_FUNCTIONS(X) \
    X(ZSTD_CCtx_setParameter) X(ZSTD_DCtx_setParameter) X(ZSTD_compressStream2) \
    X(ZSTD_createCCtx_advanced) X(ZSTD_createDCtx_advanced) X(ZSTD_decompressStream) \
    X(ZSTD_freeCCtx) X(ZSTD_freeDCtx) X(ZSTD_getErrorCode)
/* clang-format on */

typedef struct {
    ZSTD_FUNCTIONS(LIBRARY_POINTER)
} Libzstd;

MUST_CHECK static inline Status zstandard_load(Context *context, Libzstd *zstd, const char *verb,
                                               const char *label) {
    return library_load(context, LIBRARY_ZSTD, LIBRARY_NAMES(ZSTD_FUNCTIONS), zstd, verb, label);
}

static inline void *zstandard_allocate(void *memory, size_t size) {
    return memory_allocate(memory, size, 1);
}

static inline void zstandard_free(void *memory, void *block) {
    memory_free(memory, block);
}

static inline ZSTD_customMem zstandard_memory(Memory *memory) {
    return (ZSTD_customMem){zstandard_allocate, zstandard_free, memory};
}
