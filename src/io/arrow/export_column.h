/* The buffers of one column of one exported batch. */
#pragma once

#include "io/write/profile.h"

typedef struct {
    const void *pointers[3]; /* as an ArrowArray lists them */
    size_t null_count;
    size_t text_size;
} ColumnBuffers;

/* Text gets 64-bit offsets. Whatever the outcome, the caller frees the pointers. */
MUST_CHECK Status column_buffers_fill(Context *context, Memory *memory, const Column *column,
                                      const ColumnProfile *profile, const Value *values,
                                      size_t count, ColumnBuffers *buffers);

/* Turns the offsets of text that is short enough into 32-bit ones. */
void column_buffers_narrow(ColumnBuffers *buffers, size_t count);
