/* Packs the bytes of an output on their way to its file. */
#pragma once

#include "io/file/packing.h"
#include "io/file/staged_file.h"
#include "io/file/zlib_stream.h"
#include "io/file/zstandard.h"

/* Start one with its first three fields. The packing is not zip. */
typedef struct {
    Context *context;
    StagedFile *file;
    Packing packing;

    z_stream gzip;
    Libzstd zstd;
    ZSTD_CCtx *frame;
} Packer;

/* The packer must be freed even after a failure. */
MUST_CHECK Status packer_start(Packer *packer);
MUST_CHECK Status packer_put(Packer *packer, Text text);
MUST_CHECK Status packer_finish(Packer *packer);
void packer_free(Packer *packer);
