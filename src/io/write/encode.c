#include "io/write/encode.h"

#include <errno.h>

#include "base/bytes.h"
#include "io/file/packer.h"
#include "io/write/writer.h"

enum { OUT_SIZE = 32 * 1024 };

typedef struct {
    Context *context;
    const TableSchema *schema;
    const TableOptions *options;
    Packer packer;
    GIConv converter; /* NULL for UTF-8 */
} Encoder;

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
        return packer_put(&encoder->packer, text);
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
        TRY(packer_put(&encoder->packer, (Text){out, OUT_SIZE - out_left}));
    }
    return STATUS_OK;
}

static Status encode_all(Encoder *encoder, const Rows *rows, const Format *format,
                         size_t *guarded_count) {
    TRY(packer_start(&encoder->packer));
    bool is_marked = encoder->options->byte_order_mark && !format->is_binary;
    TRY(is_marked ? encode_text(encoder, LITERAL("\ufeff")) : STATUS_OK);
    Writing writing = {encoder->context, encoder->schema, rows,
                       encoder->options, encode_text,     encoder};
    TRY(format->write(&writing));
    *guarded_count = writing.guarded_count;
    return packer_finish(&encoder->packer);
}

Status encode_table(Context *context, const TableSchema *schema, const Rows *rows,
                    const TableOptions *options, const char *path, StagedFile *file,
                    size_t *guarded_count) {
    Encoder encoder = {context, schema, options, {context, file, packing_of_path(path)}};
    const Format *format = options_format(options, path);
    format = format ? format : DEFAULT_FORMAT;
    encoder.converter = options_need_iconv(options) && !format->is_binary
                            ? g_iconv_open(options->encoding, "UTF-8")
                            : NULL;
    Status status = encoder.converter == (GIConv)-1
                        ? file_fail(context, "encode", file->label, errno)
                        : encode_all(&encoder, rows, format, guarded_count);
    if (encoder.converter && encoder.converter != (GIConv)-1) {
        g_iconv_close(encoder.converter);
    }
    packer_free(&encoder.packer);
    return status;
}
