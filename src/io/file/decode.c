#include "io/file/decode.h"

#include <errno.h>

#include "base/bytes.h"
#include "io/file/zlib_stream.h"

enum { OUT_SIZE = 64 * 1024 };

typedef struct {
    Context *context;
    const Input *input;
    File *spool;
    z_stream stream;
    bool between_members;
} Unpacking;

static Status refuse_gzip(const Unpacking *unpacking, const char *cause) {
    return diagnostics_error(unpacking->context->diagnostics, STATUS_DATA, (Location){0},
                             "%s: the gzip data is %s; copy or export the file again",
                             unpacking->input->label, cause);
}

static Status unpack_piece(void *data, Text piece) {
    Unpacking *unpacking = data;
    z_stream *stream = &unpacking->stream;
    char out[OUT_SIZE];
    stream->next_in = (const Bytef *)piece.bytes;
    stream->avail_in = (uInt)piece.length;
    do {
        stream->next_out = (Bytef *)out;
        stream->avail_out = OUT_SIZE;
        int result = inflate(stream, Z_NO_FLUSH);
        if (result == Z_MEM_ERROR) {
            return STATUS_LIMIT;
        }
        if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR) {
            return refuse_gzip(unpacking, "damaged");
        }
        TRY(context_poll(unpacking->context));
        TRY(file_append(unpacking->context, unpacking->spool,
                        (Text){out, OUT_SIZE - stream->avail_out}));
        unpacking->between_members = result == Z_STREAM_END;
        if (unpacking->between_members) {
            inflateReset(stream);
        }
    } while (stream->avail_in > 0 || (stream->avail_out == 0 && !unpacking->between_members));
    return STATUS_OK;
}

Status decode_gzip(Context *context, const Input *input, File *spool) {
    Unpacking unpacking = {context, input, spool, zlib_stream(context->memory), false};
    if (inflateInit2(&unpacking.stream, GZIP_WINDOW_BITS) != Z_OK) {
        return STATUS_LIMIT;
    }
    Status status = file_stream(context, &input->file, input->start, unpack_piece, &unpacking);
    inflateEnd(&unpacking.stream);
    TRY(status);
    return unpacking.between_members ? STATUS_OK : refuse_gzip(&unpacking, "cut short");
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
