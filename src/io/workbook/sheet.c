/* A sheet stores no empty cells and does not reliably state its width. So records are as long as
 * the widest one before them, and if that width grew, a second pass lengthens the earlier ones. */
#include "io/workbook/sheet.h"

enum { TEXT_FLUSH_SIZE = 128 * 1024 };

typedef struct {
    const Archive *archive;
    const char *comment;
    File *spool;
    Bytes out;
    uint32_t row;    /* from 1 */
    uint32_t filled; /* the cells of its record so far; 0 while that is blank */
    bool is_comment;
    bool is_quoted;     /* in the second pass */
    uint32_t width;     /* of the widest record so far */
    uint32_t narrowest; /* or 0 */
} SheetText;

static Status flush(SheetText *text) {
    Context *context = text->archive->context;
    Text bytes = {text->out.items, text->out.count};
    if (text->spool->size + bytes.length > MOST_UNPACKED_BYTES) {
        return workbook_refuse_size(text->archive);
    }
    text->out.count = 0;
    TRY(context_poll(context));
    return file_append(context, text->spool, bytes);
}

static Status put_signs(SheetText *text, char sign, size_t count) {
    Bytes *out = &text->out;
    TRY(out->count < TEXT_FLUSH_SIZE ? STATUS_OK : flush(text));
    TRY(VECTOR_RESERVE(text->archive->context->memory, out, out->count + count));
    for (; count > 0; count--) {
        out->items[out->count++] = sign;
    }
    return STATUS_OK;
}

/* Ends the record, and adds `count` - 1 blank ones. */
static Status end_records(SheetText *text, size_t count) {
    if (text->filled > 0) {
        text->width = MAX(text->width, text->filled);
        text->narrowest = text->narrowest ? text->narrowest : text->width;
        TRY(put_signs(text, ',', text->width - text->filled));
    }
    text->filled = 0;
    return put_signs(text, '\n', count);
}

static bool starts_comment(const SheetText *text, ShownCell cell) {
    return text->comment && cell.column == 1 && text_take(&cell.text, LITERAL("\"")) &&
           text_starts_with(cell.text, text_of(text->comment));
}

static Status put_cell(void *data, ShownCell cell, G_GNUC_UNUSED bool *is_done) {
    SheetText *text = data;
    if (cell.row > text->row) {
        TRY(end_records(text, cell.row - text->row));
        text->row = cell.row;
        text->is_comment = false;
    }
    text->is_comment |= starts_comment(text, cell);
    if (text->is_comment) {
        return STATUS_OK;
    }
    TRY(put_signs(text, ',', cell.column - MAX(text->filled, 1)));
    text->filled = cell.column;
    return bytes_append(text->archive->context->memory, &text->out, cell.text);
}

/* Counts the cells up to the end of the record or of the piece, and gives their length. */
static size_t count_cells(SheetText *text, Text piece) {
    size_t length = 0;
    bool is_quoted = text->is_quoted;
    uint32_t commas = 0;
    for (; length < piece.length && (piece.bytes[length] != '\n' || is_quoted); length++) {
        is_quoted ^= piece.bytes[length] == '"';
        commas += piece.bytes[length] == ',' && !is_quoted;
    }
    text->is_quoted = is_quoted;
    text->filled = MAX(text->filled, length > 0) + commas;
    return length;
}

static Status lengthen_piece(void *data, Text piece) {
    SheetText *text = data;
    while (piece.length > 0) {
        size_t length = count_cells(text, piece);
        TRY(bytes_append(text->archive->context->memory, &text->out, (Text){piece.bytes, length}));
        piece = text_from(piece, length);
        TRY(text_take(&piece, LITERAL("\n")) ? end_records(text, 1) : STATUS_OK);
    }
    return flush(text);
}

static Status lengthen_records(SheetText *text) {
    Context *context = text->archive->context;
    File uneven = *text->spool;
    TRY(file_open_spool(context, text->archive->label, text->spool));
    Status status = file_stream(context, &uneven, 0, lengthen_piece, text);
    file_close(&uneven);
    return status;
}

static Status put_sheet(SheetText *text, const CellLookups *lookups, const Sheet *sheet) {
    TRY(sheet_visit(lookups, sheet, put_cell, text));
    TRY(end_records(text, text->filled > 0));
    TRY(flush(text));
    return text->narrowest < text->width ? lengthen_records(text) : STATUS_OK;
}

Status sheet_to_text(const CellLookups *lookups, const Sheet *sheet, const TableOptions *options,
                     File *spool) {
    SheetText text = {lookups->workbook->archive, options->comment, spool, .row = 1,
                      .width = options->columns ? g_strv_length(options->columns) : 0};
    Status status = put_sheet(&text, lookups, sheet);
    VECTOR_FREE(text.archive->context->memory, &text.out);
    return status;
}
