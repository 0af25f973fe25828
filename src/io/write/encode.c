#include "io/write/encode.h"

#include <errno.h>

#include "base/bytes.h"
#include "io/file/zlib_stream.h"
#include "io/write/writer.h"

enum { OUT_SIZE = 32 * 1024, GZIP_LEVEL = 4, GZIP_MEMORY_LEVEL = 8 };

typedef struct {
    Context *context;
    const TableSchema *schema;
    const TableOptions *options;
    StagedFile *file;
    GIConv converter; /* NULL for UTF-8 */
    bool packs;
    z_stream stream;
} Encoder;

static Status store_bytes(Encoder *encoder, Text text) {
    return staged_file_append(encoder->context, encoder->file, text);
}

static Status pack(Encoder *encoder, Text text, int flush) {
    if (!encoder->packs) {
        return store_bytes(encoder, text);
    }
    z_stream *stream = &encoder->stream;
    char out[OUT_SIZE];
    do {
        size_t taken = MIN(text.length, OUT_SIZE);
        stream->next_in = (const Bytef *)text.bytes;
        stream->avail_in = (uInt)taken;
        stream->next_out = (Bytef *)out;
        stream->avail_out = OUT_SIZE;
        deflate(stream, flush);
        text = text_from(text, taken - stream->avail_in);
        TRY(store_bytes(encoder, (Text){out, OUT_SIZE - stream->avail_out}));
    } while (text.length > 0 || stream->avail_out == 0);
    return STATUS_OK;
}

static Status refuse_character(const Encoder *encoder, Text rest) {
    g_autoptr(GString) shown = g_string_new(NULL);
    const char *line_end = memchr(rest.bytes, '\n', rest.length);
    text_show((Text){rest.bytes, line_end ? (size_t)(line_end - rest.bytes) : rest.length}, shown);
    return diagnostics_error(encoder->context->diagnostics, STATUS_DATA, encoder->schema->location,
                             "table %s: %s lacks the first character of %s; write it with --set "
                             "%s.encoding=utf-8",
                             encoder->schema->name, encoder->options->encoding, shown->str,
                             encoder->schema->name);
}

static Status encode_text(void *data, Text text) {
    Encoder *encoder = data;
    if (!encoder->converter) {
        return pack(encoder, text, Z_NO_FLUSH);
    }
    char *in = (char *)text.bytes;
    for (gsize in_left = text.length; in_left > 0;) {
        char out[OUT_SIZE];
        char *out_end = out;
        gsize out_left = OUT_SIZE;
        if (g_iconv(encoder->converter, &in, &in_left, &out_end, &out_left) == (gsize)-1 &&
            errno != E2BIG) {
            return refuse_character(encoder, (Text){in, in_left});
        }
        TRY(pack(encoder, (Text){out, OUT_SIZE - out_left}, Z_NO_FLUSH));
    }
    return STATUS_OK;
}

static Status encode_all(Encoder *encoder, const Rows *rows, const Format *format,
                         size_t *guarded_count) {
    TRY(encoder->options->byte_order_mark ? encode_text(encoder, LITERAL("\ufeff")) : STATUS_OK);
    Writing writing = {encoder->context, encoder->schema, rows,
                       encoder->options, encode_text,     encoder};
    TRY(format->write(&writing));
    *guarded_count = writing.guarded_count;
    return pack(encoder, LITERAL(""), Z_FINISH);
}

Status encode_table(Context *context, const TableSchema *schema, const Rows *rows,
                    const TableOptions *options, const char *path, StagedFile *file,
                    size_t *guarded_count) {
    Encoder encoder = {context,
                       schema,
                       options,
                       file,
                       .packs = path_has_ending(path, ".gz"),
                       .stream = zlib_stream(context->memory)};
    if (encoder.packs && deflateInit2(&encoder.stream, GZIP_LEVEL, Z_DEFLATED, GZIP_WINDOW_BITS,
                                      GZIP_MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK) {
        return STATUS_LIMIT;
    }
    const Format *format = options_format(options, path);
    format = format ? format : DEFAULT_FORMAT;
    encoder.converter =
        options_need_iconv(options) ? g_iconv_open(options->encoding, "UTF-8") : NULL;
    Status status = encoder.converter == (GIConv)-1
                        ? file_fail(context, "encode", file->label, errno)
                        : encode_all(&encoder, rows, format, guarded_count);
    if (encoder.converter && encoder.converter != (GIConv)-1) {
        g_iconv_close(encoder.converter);
    }
    if (encoder.packs) {
        deflateEnd(&encoder.stream);
    }
    return status;
}
