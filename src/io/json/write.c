#include "io/json/write.h"

#include "base/json.h"

static inline Status put_string(WriteWorker *worker, Text text) {
    Bytes *bytes = &worker->text;
    TRY(VECTOR_RESERVE(worker->memory, bytes, bytes->count + json_quoted_bound(text.length)));
    bytes->count = (size_t)(json_quote(bytes->items + bytes->count, text) - bytes->items);
    return STATUS_OK;
}

static inline Status put_other(WriteWorker *worker, const Column *column, Value value) {
    SpelledCell cell;
    TRY(writer_spell(worker, column, value, '.', &cell));
    if (cell.kind == SPELLED_TEXT) {
        return put_string(worker, cell.text);
    }
    return writer_put(worker, cell.kind == SPELLED_NOTHING ? LITERAL("null") : cell.text);
}

static Status put_object(WriteWorker *worker, const RowGroup *group, size_t row) {
    const TableSchema *schema = worker->writing->schema;
    TRY(writer_put_sign(worker, '{'));
    for (unsigned i = 0; i < schema->width; i++) {
        const Column *column = &schema->columns[i];
        TRY(i > 0 ? writer_put_sign(worker, ',') : STATUS_OK);
        TRY(put_string(worker, text_of(column->name)));
        TRY(writer_put_sign(worker, ':'));
        Text string = group_string(group, i, row);
        TRY(string.bytes ? put_string(worker, string)
                         : put_other(worker, column, group_value(group, i, row)));
    }
    return writer_put_sign(worker, '}');
}

static Status put_lines(WriteWorker *worker, G_GNUC_UNUSED const void *style,
                        const RowGroup *group) {
    for (size_t row = 0; row < group->count; row++) {
        TRY(put_object(worker, group, row));
        TRY(writer_put_sign(worker, '\n'));
    }
    return STATUS_OK;
}

Status json_write_lines(Writing *writing) {
    return writer_write(writing, &(LineWriter){.put_rows = put_lines});
}
