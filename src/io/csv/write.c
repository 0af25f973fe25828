#include "io/csv/write.h"

#include <assert.h>

#include "io/csv/quote.h"

static inline Status reserve_cell(WriteWorker *worker, Text text, char **out) {
    Bytes *bytes = &worker->text;
    TRY(VECTOR_RESERVE(worker->memory, bytes, bytes->count + csv_quoted_bound(text)));
    *out = bytes->items + bytes->count;
    return STATUS_OK;
}

static inline Status put_text(WriteWorker *worker, const CsvStyle *style, Text text) {
    char *out;
    TRY(reserve_cell(worker, text, &out));
    worker->text.count += (size_t)(csv_quote_as_needed(out, text, style->delimiter) - out);
    return STATUS_OK;
}

static inline Status put_string(WriteWorker *worker, const CsvStyle *style, Text string) {
    if (!style->guards_formulas || !looks_like_formula(string)) {
        return put_text(worker, style, string);
    }
    char *out;
    TRY(reserve_cell(worker, string, &out));
    worker->text.count += (size_t)(csv_quote_guarded(out, string, style->delimiter) - out);
    worker->guarded_count++;
    return STATUS_OK;
}

static inline Status put_integer(WriteWorker *worker, int64_t integer) {
    Bytes *bytes = &worker->text;
    TRY(VECTOR_RESERVE(worker->memory, bytes, bytes->count + NUMBER_TEXT_SIZE));
    bytes->count += integer_format(integer, bytes->items + bytes->count);
    return STATUS_OK;
}

static inline Status put_other(WriteWorker *worker, const CsvStyle *style, const Column *column,
                               Value value) {
    if (value_is_small(value) && column_holds(column, HOLDS_INTEGERS)) {
        return put_integer(worker, value_to_small(value));
    }
    SpelledCell cell;
    /* A lone empty cell would be a blank line, which other programs pass over. */
    if (value == VALUE_UNDEFINED && style->has_header && worker->writing->schema->width == 1) {
        return writer_put(worker, LITERAL("\"\""));
    }
    TRY(writer_spell(worker, column, value, style->decimal_mark, &cell));
    bool may_need_quotes = cell.kind == SPELLED_TEXT ||
                           (cell.kind == SPELLED_NUMBER && style->delimiter == style->decimal_mark);
    return may_need_quotes ? put_text(worker, style, cell.text) : writer_put(worker, cell.text);
}

static Status put_rows(WriteWorker *worker, const void *data, const RowGroup *group) {
    const CsvStyle *style = data;
    const TableSchema *schema = worker->writing->schema;
    for (size_t row = 0; row < group->count; row++) {
        for (unsigned i = 0; i < schema->width; i++) {
            TRY(i > 0 ? writer_put_sign(worker, style->delimiter) : STATUS_OK);
            Text string = group_string(group, i, row);
            TRY(string.bytes
                    ? put_string(worker, style, string)
                    : put_other(worker, style, &schema->columns[i], group_value(group, i, row)));
        }
        TRY(writer_put_sign(worker, '\n'));
    }
    return STATUS_OK;
}

static Status put_header(WriteWorker *worker, const void *data) {
    const CsvStyle *style = data;
    const TableSchema *schema = worker->writing->schema;
    for (unsigned i = 0; i < schema->width; i++) {
        TRY(i > 0 ? writer_put_sign(worker, style->delimiter) : STATUS_OK);
        TRY(put_text(worker, style, text_of(schema->columns[i].name)));
    }
    return writer_put_sign(worker, '\n');
}

Status csv_write(Writing *writing, CsvStyle style) {
    assert(style.delimiter && style.decimal_mark);
    return writer_write(writing,
                        &(LineWriter){style.has_header ? put_header : NULL, put_rows, &style});
}
