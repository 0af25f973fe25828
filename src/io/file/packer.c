#include "io/file/packer.h"

#include <assert.h>

#include "base/bytes.h"

enum { OUT_SIZE = 32 * 1024, GZIP_LEVEL = 4, GZIP_MEMORY_LEVEL = 8 };

static Status start_gzip(Packer *packer) {
    packer->gzip = zlib_stream(packer->context->memory);
    int result = deflateInit2(&packer->gzip, GZIP_LEVEL, Z_DEFLATED, GZIP_WINDOW_BITS,
                              GZIP_MEMORY_LEVEL, Z_DEFAULT_STRATEGY);
    return result == Z_OK ? STATUS_OK : STATUS_LIMIT;
}

static Status put_gzip(Packer *packer, Text text, int flush) {
    z_stream *stream = &packer->gzip;
    char out[OUT_SIZE];
    do {
        size_t taken = MIN(text.length, OUT_SIZE);
        stream->next_in = (const Bytef *)text.bytes;
        stream->avail_in = (uInt)taken;
        stream->next_out = (Bytef *)out;
        stream->avail_out = OUT_SIZE;
        deflate(stream, flush);
        text = text_from(text, taken - stream->avail_in);
        TRY(staged_file_append(packer->context, packer->file,
                               (Text){out, OUT_SIZE - stream->avail_out}));
    } while (text.length > 0 || stream->avail_out == 0);
    return STATUS_OK;
}

static Status start_zstandard(Packer *packer) {
    TRY(zstandard_load(packer->context, &packer->zstd, "write", packer->file->label));
    packer->frame =
        packer->zstd.ZSTD_createCCtx_advanced(zstandard_memory(packer->context->memory));
    TRY_ALLOCATE(packer->frame);
    /* Without a checksum, a reader could not tell that the file was damaged. */
    packer->zstd.ZSTD_CCtx_setParameter(packer->frame, ZSTD_c_checksumFlag, 1);
    return STATUS_OK;
}

static Status put_zstandard(Packer *packer, Text text, ZSTD_EndDirective directive) {
    ZSTD_inBuffer in = {text.bytes, text.length, 0};
    char bytes[OUT_SIZE];
    size_t unwritten;
    do {
        ZSTD_outBuffer out = {bytes, OUT_SIZE, 0};
        unwritten = packer->zstd.ZSTD_compressStream2(packer->frame, &out, &in, directive);
        if (packer->zstd.ZSTD_getErrorCode(unwritten) != ZSTD_error_no_error) {
            return STATUS_LIMIT; /* only an allocation can fail */
        }
        TRY(staged_file_append(packer->context, packer->file, (Text){bytes, out.pos}));
    } while (in.pos < in.size || (directive == ZSTD_e_end && unwritten > 0));
    return STATUS_OK;
}

Status packer_start(Packer *packer) {
    assert(packer->packing != PACKING_ZIP);
    if (packer->packing == PACKING_GZIP) {
        return start_gzip(packer);
    }
    return packer->packing == PACKING_ZSTANDARD ? start_zstandard(packer) : STATUS_OK;
}

Status packer_put(Packer *packer, Text text) {
    if (packer->packing == PACKING_GZIP) {
        return put_gzip(packer, text, Z_NO_FLUSH);
    }
    return packer->packing == PACKING_ZSTANDARD
               ? put_zstandard(packer, text, ZSTD_e_continue)
               : staged_file_append(packer->context, packer->file, text);
}

Status packer_finish(Packer *packer) {
    if (packer->packing == PACKING_GZIP) {
        return put_gzip(packer, LITERAL(""), Z_FINISH);
    }
    return packer->packing == PACKING_ZSTANDARD ? put_zstandard(packer, LITERAL(""), ZSTD_e_end)
                                                : STATUS_OK;
}

void packer_free(Packer *packer) {
    if (packer->gzip.state) {
        deflateEnd(&packer->gzip);
    }
    if (packer->frame) {
        packer->zstd.ZSTD_freeCCtx(packer->frame);
    }
}
