#include "io/read/rejects.h"

#include <assert.h>

#include "io/read/complaint.h"

TableSchema rejects_schema(const char *table) {
    static const Column COLUMNS[REJECT_WIDTH] = {
        {"source", COLUMN_STRING, -1},
        {"line", COLUMN_INT, -1},
        {"reason", COLUMN_STRING, -1},
        {"row", COLUMN_STRING, -1},
    };
    return (TableSchema){.name = table, .columns = COLUMNS, .width = REJECT_WIDTH};
}

/* Strings are UTF-8, so any other byte is kept as \xNN. */
static Status store_any_bytes(Store *store, Arena *scratch, Text text, Value *value) {
    if (g_utf8_validate_len(text.bytes, text.length, NULL)) {
        return store_string(store, text, value);
    }
    char *copy = cell_allocate(scratch, text.length * strlen("\\xNN"));
    TRY_ALLOCATE(copy);
    char *out = copy;
    while (text.length > 0) {
        const char *end;
        g_utf8_validate_len(text.bytes, text.length, &end);
        out = mempcpy(out, text.bytes, (size_t)(end - text.bytes));
        text = text_from(text, (size_t)(end - text.bytes));
        if (text.length > 0) {
            out += g_snprintf(out, sizeof "\\xNN", "\\x%02X", (unsigned char)text.bytes[0]);
            text = text_from(text, 1);
        }
    }
    return store_string(store, (Text){copy, (size_t)(out - copy)}, value);
}

Status rejects_add(Rows *rejects, Cells *cells, size_t row) {
    assert(rejects->width == REJECT_WIDTH);
    Store *store = cells->layout->context->store;
    g_autoptr(GString) reason = g_string_new(NULL);
    complaint_print_cause(cells, row, reason);
    Text text;
    TRY(cells->format->chunks->row_text(cells, row, &text));
    text.length -= text.length > 0 && text.bytes[text.length - 1] == '\r';

    Value values[REJECT_WIDTH];
    TRY(store_any_bytes(store, &cells->scratch, text_of(cells->layout->input->label), &values[0]));
    values[1] = value_from_small((int64_t)cells_number(cells, row));
    TRY(store_string(store, (Text){reason->str, reason->len}, &values[2]));
    TRY(store_any_bytes(store, &cells->scratch, text, &values[3]));
    return rows_append_row(rejects, values);
}
