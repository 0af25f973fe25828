#include "io/file/decode.h"

#include <errno.h>

#include "base/bytes.h"
#include "io/file/zlib_stream.h"
#include "io/file/zstandard.h"

enum { OUT_SIZE = 64 * 1024 };

typedef struct {
    Context *context;
    const Input *input;
    File *spool;
    const char *packing;
    bool is_between_members; /* or frames, as Zstandard calls them */
    z_stream gzip;
    Libzstd zstd;
    ZSTD_DCtx *frames;
} Unpacking;

static Status refuse_packed(const Unpacking *unpacking, const char *cause) {
    return diagnostics_error(unpacking->context->diagnostics, STATUS_DATA, (Location){0},
                             "%s: the %s data is %s; copy or export the file again",
                             unpacking->input->label, unpacking->packing, cause);
}

static Status put_unpacked(const Unpacking *unpacking, Text text) {
    TRY(context_poll(unpacking->context));
    return file_append(unpacking->context, unpacking->spool, text);
}

static Status unpack_all(Unpacking *unpacking, TextSink unpack_piece) {
    const Input *input = unpacking->input;
    TRY(file_stream(unpacking->context, &input->file, input->start, unpack_piece, unpacking));
    return unpacking->is_between_members ? STATUS_OK : refuse_packed(unpacking, "cut short");
}

/* Takes the piece up to the end of the member. */
static Status inflate_member(Unpacking *unpacking, Text *piece) {
    z_stream *stream = &unpacking->gzip;
    char out[OUT_SIZE];
    int result;
    stream->next_in = (const Bytef *)piece->bytes;
    stream->avail_in = (uInt)piece->length;
    do {
        stream->next_out = (Bytef *)out;
        stream->avail_out = OUT_SIZE;
        result = inflate(stream, Z_NO_FLUSH);
        if (result == Z_MEM_ERROR) {
            return STATUS_LIMIT;
        }
        if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR) {
            return refuse_packed(unpacking, "damaged");
        }
        TRY(put_unpacked(unpacking, (Text){out, OUT_SIZE - stream->avail_out}));
    } while (result != Z_STREAM_END && stream->avail_out == 0);
    *piece = text_from(*piece, piece->length - stream->avail_in);
    unpacking->is_between_members = result == Z_STREAM_END;
    if (unpacking->is_between_members) {
        inflateReset(stream);
    }
    return STATUS_OK;
}

static Status unpack_gzip_piece(void *data, Text piece) {
    Unpacking *unpacking = data;
    while (piece.length > 0) {
        /* Tapes and block devices pad a file with zeros. */
        if (!unpacking->is_between_members || !text_take(&piece, LITERAL("\0"))) {
            TRY(inflate_member(unpacking, &piece));
        }
    }
    return STATUS_OK;
}

Status decode_gzip(Context *context, const Input *input, File *spool) {
    Unpacking unpacking = {context, input, spool, "gzip", .gzip = zlib_stream(context->memory)};
    if (inflateInit2(&unpacking.gzip, GZIP_WINDOW_BITS) != Z_OK) {
        return STATUS_LIMIT;
    }
    Status status = unpack_all(&unpacking, unpack_gzip_piece);
    inflateEnd(&unpacking.gzip);
    return status;
}

static Status unpack_zstandard_piece(void *data, Text piece) {
    Unpacking *unpacking = data;
    ZSTD_inBuffer in = {piece.bytes, piece.length, 0};
    char bytes[OUT_SIZE];
    ZSTD_outBuffer out;
    do {
        out = (ZSTD_outBuffer){bytes, OUT_SIZE, 0};
        size_t result = unpacking->zstd.ZSTD_decompressStream(unpacking->frames, &out, &in);
        ZSTD_ErrorCode error = unpacking->zstd.ZSTD_getErrorCode(result);
        if (error == ZSTD_error_memory_allocation) {
            return STATUS_LIMIT;
        }
        if (error != ZSTD_error_no_error) {
            return refuse_packed(unpacking, "damaged");
        }
        TRY(put_unpacked(unpacking, (Text){bytes, out.pos}));
        unpacking->is_between_members = result == 0;
    } while (in.pos < in.size || (out.pos == out.size && !unpacking->is_between_members));
    return STATUS_OK;
}

Status decode_zstandard(Context *context, const Input *input, File *spool) {
    Unpacking unpacking = {context, input, spool, "Zstandard"};
    Libzstd *zstd = &unpacking.zstd;
    TRY(zstandard_load(context, zstd, "read", input->label));
    unpacking.frames = zstd->ZSTD_createDCtx_advanced(zstandard_memory(context->memory));
    TRY_ALLOCATE(unpacking.frames);
    /* The budget limits the window, so that what `zstd --long` packed is read too. */
    zstd->ZSTD_DCtx_setParameter(unpacking.frames, ZSTD_d_windowLogMax, ZSTD_WINDOWLOG_MAX);
    Status status = unpack_all(&unpacking, unpack_zstandard_piece);
    zstd->ZSTD_freeDCtx(unpacking.frames);
    return status;
}

typedef struct {
    Context *context;
    const Input *input;
    const char *encoding;
    File *spool;
    GIConv converter;
    Bytes pending; /* between pieces, the start of a character */
    size_t line;
} Decoding;

static Status refuse_bytes(const Decoding *decoding) {
    return diagnostics_error(decoding->context->diagnostics, STATUS_DATA, (Location){0},
                             "%s:%zu: the text is not valid %s; export the file again, or name its "
                             "encoding with the option `encoding`",
                             decoding->input->label, decoding->line, decoding->encoding);
}

/* Without `in`, writes out what the converter still holds back. */
static Status convert_some(Decoding *decoding, char **in, gsize *in_left, int *error) {
    char out[OUT_SIZE];
    char *out_end = out;
    gsize out_left = OUT_SIZE;
    *error =
        g_iconv(decoding->converter, in, in_left, &out_end, &out_left) == (gsize)-1 ? errno : 0;
    for (const char *at = out; at < out_end; at++) {
        decoding->line += *at == '\n';
    }
    return file_append(decoding->context, decoding->spool, (Text){out, OUT_SIZE - out_left});
}

static Status decode_piece(void *data, Text piece) {
    Decoding *decoding = data;
    TRY(bytes_append(decoding->context->memory, &decoding->pending, piece));
    char *in = decoding->pending.items;
    gsize left = decoding->pending.count;
    int error;
    do {
        TRY(convert_some(decoding, &in, &left, &error));
    } while (error == E2BIG);
    memmove(decoding->pending.items, in, left);
    decoding->pending.count = left;
    return error == EILSEQ ? refuse_bytes(decoding) : STATUS_OK;
}

static Status decode_all(Decoding *decoding) {
    const Input *input = decoding->input;
    int error;
    TRY(file_stream(decoding->context, &input->file, input->start, decode_piece, decoding));
    TRY(convert_some(decoding, NULL, NULL, &error));
    return decoding->pending.count > 0 ? refuse_bytes(decoding) : STATUS_OK;
}

Status decode_text(Context *context, const Input *input, const char *encoding, File *spool) {
    Decoding decoding = {context,  input, encoding, spool, g_iconv_open("UTF-8", encoding),
                         .line = 1};
    if (decoding.converter == (GIConv)-1) {
        return file_fail(context, "decode", input->label, errno);
    }
    Status status = decode_all(&decoding);
    g_iconv_close(decoding.converter);
    VECTOR_FREE(context->memory, &decoding.pending);
    return status;
}
