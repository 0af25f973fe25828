/* Copies the rows of an SQLite table or query to a spool. */
#include "io/database/sqlite_connection.h"

#include <assert.h>
#include <math.h>

#include "base/bytes.h"
#include "base/value/number.h"
#include "io/csv/quote.h"

enum { FLUSH_SIZE = 128 * 1024 };

/* Beyond 64 bits a double has lost digits. As a number it is spelt the way that a spreadsheet
 * shortens one, and so is refused. */
static char *put_real(char *out, const Column *column, Text text) {
    if (!column_type_is_numeric(column->type) || !memmem(text.bytes, text.length, "e+", 2)) {
        return mempcpy(out, text.bytes, text.length);
    }
    char *end = csv_quote(out, text);
    *(char *)memchr(out, 'e', (size_t)(end - out)) = 'E';
    return end;
}

/* Appends a cell and a comma. A double that is not whole has the 15 digits that SQLite shows. */
static Status put_cell(Memory *memory, Bytes *out, const Column *column, sqlite3_value *cell) {
    int type = sqlite3_value_type(cell);
    if (type == SQLITE_FLOAT) {
        double real = sqlite3_value_double(cell);
        type = real == trunc(real) && fabs(real) < 0x1p63 ? SQLITE_INTEGER : type;
    }
    Text text = LITERAL("");
    if (type != SQLITE_INTEGER && type != SQLITE_NULL) {
        text.bytes = (const char *)sqlite3_value_text(cell);
        text.length = text.bytes ? (size_t)sqlite3_value_bytes(cell) : 0;
        if (!text.bytes && type != SQLITE_BLOB) {
            memory_mark_denied(memory);
            return STATUS_LIMIT;
        }
    }
    TRY(VECTOR_RESERVE(memory, out, out->count + csv_quoted_bound(text) + NUMBER_TEXT_SIZE));
    TRY_ALLOCATE(out->items);
    char *end = out->items + out->count;
    if (type == SQLITE_INTEGER) {
        end += number_format((Number){sqlite3_value_int64(cell), 0}, end);
    } else if (type == SQLITE_FLOAT) {
        end = put_real(end, column, text);
    } else if (text.length > 0) {
        end = csv_quote(end, text);
    }
    *end++ = ',';
    out->count = (size_t)(end - out->items);
    return STATUS_OK;
}

static Status copy_rows(Sqlite *sqlite, const Selection *selection, sqlite3_stmt *statement,
                        Bytes *out, File *spool) {
    Context *context = sqlite->base.context;
    const unsigned width = selection->schema->width;
    int result;
    while ((result = sqlite3_step(statement)) == SQLITE_ROW) {
        for (unsigned i = 0; i < width; i++) {
            int position = (int)(selection->query ? selection->positions[i] : i);
            TRY(put_cell(context->memory, out, &selection->schema->columns[i],
                         sqlite3_column_value(statement, position)));
        }
        out->count -= width > 0;
        TRY(VECTOR_PUSH(context->memory, out, '\n'));
        if (out->count >= FLUSH_SIZE) {
            TRY(context_poll(context));
            TRY(file_append(context, spool, (Text){out->items, out->count}));
            out->count = 0;
        }
    }
    TRY(result == SQLITE_DONE ? STATUS_OK : sqlite_fail(sqlite, selection->label));
    return file_append(context, spool, (Text){out->items, out->count});
}

Status sqlite_copy_out(Database *database, const Selection *selection, File *spool) {
    assert(selection->names);
    Sqlite *sqlite = (Sqlite *)database;
    g_autoptr(sqlite3_stmt) statement = NULL;
    g_autoptr(GString) sql = g_string_new(selection->schema->width > 0 ? "SELECT " : "SELECT 1");
    sql_append_columns(sql, selection, NULL);
    g_string_append(sql, " FROM ");
    sql_append_name(sql, selection->table);
    /* An index that covers the columns would give the rows in its own order. */
    g_string_append(sql, selection->schema->numbers_rows ? " NOT INDEXED" : "");
    TRY(sqlite_compile(sqlite, selection->label, selection->query ? selection->query : sql->str,
                       &statement));
    Bytes out = {0};
    Status status = copy_rows(sqlite, selection, statement, &out, spool);
    VECTOR_FREE(database->context->memory, &out);
    return status;
}
