/* SQLite files as places of tables. */
#include "io/database/database.h"

#include <assert.h>
#include <math.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/bytes.h"
#include "base/cell/number_text.h"
#include "io/csv/quote.h"
#include "io/write/writer.h"

enum {
    BUSY_MILLISECONDS = 20,
    BUSY_ROUNDS = 60 * 1000 / BUSY_MILLISECONDS,
    POLL_INSTRUCTIONS = 20000,
    FLUSH_SIZE = 128 * 1024,
};

G_DEFINE_AUTOPTR_CLEANUP_FUNC(sqlite3_stmt, sqlite3_finalize)

typedef struct {
    Database base;
    sqlite3 *handle;
    TableDirection direction;
    bool has_begun;
    char *created; /* the file, if opening made it */
} Sqlite;

/* Opening the file in any other way would, on closing, drop this process's locks on it. */
static bool recognises(const char *path) {
    static const char MAGIC[] = "SQLite format 3";
    g_autofree char *plain_path = g_build_filename(g_path_is_absolute(path) ? "" : ".", path, NULL);
    char head[sizeof MAGIC];
    sqlite3 *handle;
    sqlite3_file *file = NULL;
    bool recognised =
        sqlite3_open_v2(plain_path, &handle, SQLITE_OPEN_READONLY, NULL) == SQLITE_OK &&
        sqlite3_file_control(handle, "main", SQLITE_FCNTL_FILE_POINTER, &file) == SQLITE_OK &&
        file->pMethods && file->pMethods->xRead(file, head, sizeof head, 0) == SQLITE_OK &&
        memcmp(head, MAGIC, sizeof MAGIC) == 0;
    sqlite3_close(handle);
    return recognised;
}

static const char *mend_for(int code) {
    if (code == SQLITE_BUSY) {
        return "run again when the other program has let go of it";
    }
    if (code == SQLITE_ERROR) {
        return "check the options `table` and `query`";
    }
    return code == SQLITE_FULL ? "make room" : "check the file and its permissions";
}

static Status fail(const Sqlite *sqlite, const char *label) {
    Context *context = sqlite->base.context;
    TRY(context_poll(context));
    int code = sqlite3_errcode(sqlite->handle);
    if (code == SQLITE_NOMEM) {
        memory_mark_denied(context->memory);
        return STATUS_LIMIT;
    }
    bool is_data = code == SQLITE_CONSTRAINT || code == SQLITE_MISMATCH;
    return diagnostics_error(
        context->diagnostics, is_data ? STATUS_DATA : STATUS_IO, (Location){0},
        "cannot %s %s: %s; %s", sqlite->direction == TABLE_INPUT ? "read" : "write", label,
        sqlite3_errmsg(sqlite->handle),
        is_data ? "correct the rules, or the table's definition" : mend_for(code));
}

static Status run(const Sqlite *sqlite, const char *label, const char *sql) {
    bool done = sqlite3_exec(sqlite->handle, sql, NULL, NULL, NULL) == SQLITE_OK;
    return done ? STATUS_OK : fail(sqlite, label);
}

static Status compile(const Sqlite *sqlite, const char *label, const char *sql,
                      sqlite3_stmt **statement) {
    bool done = sqlite3_prepare_v2(sqlite->handle, sql, -1, statement, NULL) == SQLITE_OK;
    return done ? STATUS_OK : fail(sqlite, label);
}

/* A snapshot starts with its first read. With an exclusive lock, no reader can hold up the commit.
 */
static Status begin(Sqlite *sqlite) {
    if (sqlite->has_begun) {
        return STATUS_OK;
    }
    sqlite->has_begun = true;
    return run(sqlite, sqlite->base.label,
               sqlite->direction == TABLE_INPUT ? "BEGIN; SELECT count(*) FROM sqlite_master"
                                                : "BEGIN EXCLUSIVE");
}

/* `verb`, the table's name, and `rest`. */
static GString *about_table(const char *verb, const Selection *selection, const char *rest) {
    GString *sql = g_string_new(verb);
    sql_append_name(sql, selection->table);
    return g_string_append(sql, rest);
}

static Status compile_query(const Sqlite *sqlite, const Selection *selection,
                            sqlite3_stmt **statement) {
    const char *tail;
    g_autoptr(sqlite3_stmt) second = NULL;
    if (sqlite3_prepare_v2(sqlite->handle, selection->query, -1, statement, &tail) != SQLITE_OK) {
        return fail(sqlite, selection->label);
    }
    TRY(compile(sqlite, selection->label, tail, &second));
    if (second || sqlite3_column_count(*statement) == 0 || !sqlite3_stmt_readonly(*statement)) {
        return diagnostics_error(sqlite->base.context->diagnostics, STATUS_IO, (Location){0},
                                 "cannot read %s: give one SELECT statement", selection->label);
    }
    return STATUS_OK;
}

static Status describe(Database *database, Selection *selection) {
    Sqlite *sqlite = (Sqlite *)database;
    g_autoptr(sqlite3_stmt) statement = NULL;
    TRY(begin(sqlite));
    if (selection->query) {
        TRY(compile_query(sqlite, selection, &statement));
    } else {
        g_autoptr(GString) sql = about_table("SELECT * FROM ", selection, "");
        if (sqlite3_prepare_v2(sqlite->handle, sql->str, -1, &statement, NULL) != SQLITE_OK) {
            bool is_new = sqlite->direction == TABLE_OUTPUT &&
                          sqlite3_errcode(sqlite->handle) == SQLITE_ERROR;
            return is_new ? STATUS_OK : fail(sqlite, selection->label);
        }
    }
    int count = sqlite3_column_count(statement);
    selection->names = g_new0(char *, count + 1);
    for (int i = 0; i < count; i++) {
        selection->names[i] = g_strdup(sqlite3_column_name(statement, i));
    }
    return STATUS_OK;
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
        char *exponent = memmem(memcpy(end, text.bytes, text.length), text.length, "e+", 2);
        if (exponent && column_type_is_numeric(column->type)) {
            *exponent = 'E'; /* beyond 64 bits it has lost digits, so it is refused as shortened */
        }
        end += text.length;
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
    TRY(result == SQLITE_DONE ? STATUS_OK : fail(sqlite, selection->label));
    return file_append(context, spool, (Text){out->items, out->count});
}

static Status copy_out(Database *database, const Selection *selection, File *spool) {
    assert(selection->names);
    Sqlite *sqlite = (Sqlite *)database;
    g_autoptr(sqlite3_stmt) statement = NULL;
    g_autoptr(GString) sql = g_string_new(selection->schema->width > 0 ? "SELECT " : "SELECT 1");
    sql_append_columns(sql, selection, NULL);
    g_string_append(sql, " FROM ");
    sql_append_name(sql, selection->table);
    /* An index that covers the columns would give the rows in its own order. */
    g_string_append(sql, selection->schema->numbers_rows ? " NOT INDEXED" : "");
    TRY(compile(sqlite, selection->label, selection->query ? selection->query : sql->str,
                &statement));
    Bytes out = {0};
    Status status = copy_rows(sqlite, selection, statement, &out, spool);
    VECTOR_FREE(database->context->memory, &out);
    return status;
}

static Status count_rows(Database *database, const Selection *selection, uint64_t *count) {
    Sqlite *sqlite = (Sqlite *)database;
    g_autoptr(GString) sql = about_table("SELECT count(*) FROM ", selection, "");
    g_autoptr(sqlite3_stmt) statement = NULL;
    TRY(compile(sqlite, selection->label, sql->str, &statement));
    TRY(sqlite3_step(statement) == SQLITE_ROW ? STATUS_OK : fail(sqlite, selection->label));
    *count = (uint64_t)sqlite3_column_int64(statement, 0);
    return STATUS_OK;
}

static Status create_table(const Sqlite *sqlite, const Selection *selection,
                           const ColumnProfile *profiles) {
    const char *types[MAX_WIDTH];
    for (unsigned i = 0; i < selection->schema->width; i++) {
        types[i] = profiles[i].has_long_decimal ? "TEXT" : profiles[i].type->sqlite_type;
    }
    g_autoptr(GString) sql = about_table("CREATE TABLE ", selection, " (");
    sql_append_columns(sql, selection, types);
    return run(sqlite, selection->label, g_string_append(sql, ")")->str);
}

/* By SQLite's rules of affinity, whether a column turns a decimal's text into a double. */
static bool makes_doubles(const char *declared) {
    return declared && declared[0] != '\0' &&
           (strcasestr(declared, "INT") ||
            !(strcasestr(declared, "CHAR") || strcasestr(declared, "CLOB") ||
              strcasestr(declared, "TEXT") || strcasestr(declared, "BLOB")));
}

static Status empty_table(Sqlite *sqlite, const Selection *selection,
                          const ColumnProfile *profiles) {
    g_autoptr(GString) select = about_table("SELECT * FROM ", selection, "");
    g_autoptr(sqlite3_stmt) statement = NULL;
    TRY(compile(sqlite, selection->label, select->str, &statement));
    for (unsigned i = 0; i < selection->schema->width; i++) {
        if (profiles[i].has_long_decimal &&
            makes_doubles(sqlite3_column_decltype(statement, (int)selection->positions[i]))) {
            return database_refuse_rounding(&sqlite->base, selection, i);
        }
    }
    g_autoptr(GString) sql = about_table("DELETE FROM ", selection, "");
    return run(sqlite, selection->label, sql->str);
}

typedef struct {
    Sqlite *sqlite;
    const Selection *selection;
    sqlite3_stmt *statement;
    GString *spare;
    Value truth;
} Insertion;

static Status bind_cell(const Insertion *insertion, unsigned index, const ColumnType *type,
                        Value value) {
    Context *context = insertion->sqlite->base.context;
    const Column *column = &insertion->selection->schema->columns[index];
    sqlite3_stmt *statement = insertion->statement;
    int parameter = (int)index + 1;
    bool is_number = column_type_is_numeric(type) && value_is_number(value);
    Number number = is_number ? value_number(context->store, value) : (Number){0};
    int result;
    if (value == VALUE_UNDEFINED) {
        result = sqlite3_bind_null(statement, parameter);
    } else if (type->representation == HOLDS_TRUTHS) {
        result = sqlite3_bind_int(statement, parameter, value == insertion->truth);
    } else if (is_number && number.scale == 0 && wide_fits_word(number.mantissa)) {
        result = sqlite3_bind_int64(statement, parameter, (int64_t)number.mantissa);
    } else {
        Text text;
        TRY(cell_text(context, column, value, insertion->spare, &text));
        result = sqlite3_bind_text64(statement, parameter, text.bytes, text.length,
                                     SQLITE_TRANSIENT, SQLITE_UTF8);
    }
    return result == SQLITE_OK ? STATUS_OK : fail(insertion->sqlite, insertion->selection->label);
}

static Status replace(Database *database, const Selection *selection, const Rows *rows,
                      const ColumnProfile *profiles) {
    assert(rows->width == selection->schema->width);
    Sqlite *sqlite = (Sqlite *)database;
    TRY(selection->names ? empty_table(sqlite, selection, profiles)
                         : create_table(sqlite, selection, profiles));
    /* OR ABORT overrides a table's own ON CONFLICT IGNORE, which would drop rows. */
    g_autoptr(GString) sql = about_table("INSERT OR ABORT INTO ", selection, " (");
    sql_append_columns(sql, selection, NULL);
    for (unsigned i = 0; i < rows->width; i++) {
        g_string_append(sql, i == 0 ? ") VALUES (?" : ", ?");
    }
    g_autoptr(sqlite3_stmt) statement = NULL;
    g_autoptr(GString) spare = g_string_new(NULL);
    TRY(compile(sqlite, selection->label, g_string_append(sql, ")")->str, &statement));
    Insertion insertion = {sqlite, selection, statement, spare};
    TRY(store_symbol(database->context->store, "true", &insertion.truth));
    for (size_t row = 0; row < rows->count; row++) {
        TRY(row % BATCH_ROWS == 0 ? context_poll(database->context) : STATUS_OK);
        for (unsigned i = 0; i < rows->width; i++) {
            TRY(bind_cell(&insertion, i, profiles[i].type, rows->columns[i][row]));
        }
        TRY(sqlite3_step(statement) == SQLITE_DONE ? STATUS_OK : fail(sqlite, selection->label));
        sqlite3_reset(statement);
    }
    return STATUS_OK;
}

static Status prepare(Database *database) {
    int result = sqlite3_db_cacheflush(((Sqlite *)database)->handle);
    if (result != SQLITE_OK) {
        return diagnostics_error(database->context->diagnostics, STATUS_IO, (Location){0},
                                 "cannot write %s: %s; check the disk", database->label,
                                 sqlite3_errstr(result));
    }
    return STATUS_OK;
}

static Status commit(Database *database) {
    Sqlite *sqlite = (Sqlite *)database;
    sqlite3_progress_handler(sqlite->handle, 0, NULL, NULL);
    return run(sqlite, database->label, "COMMIT");
}

static void close_sqlite(Database *database) {
    Sqlite *sqlite = (Sqlite *)database;
    struct stat status;
    if (sqlite->direction == TABLE_OUTPUT && sqlite->has_begun) {
        /* After a failed write only the next read undoes it, and a read-only client could not. */
        sqlite3_progress_handler(sqlite->handle, 0, NULL, NULL);
        sqlite3_busy_handler(sqlite->handle, NULL, NULL);
        sqlite3_exec(sqlite->handle, "ROLLBACK", NULL, NULL, NULL);
        sqlite3_exec(sqlite->handle, "PRAGMA schema_version", NULL, NULL, NULL);
    }
    sqlite3_close(sqlite->handle);
    if (sqlite->created && stat(sqlite->created, &status) == 0 && status.st_size == 0) {
        unlink(sqlite->created);
    }
    g_free(sqlite->created);
    g_free(sqlite);
}

static int should_stop(void *context) {
    return context_poll(context) != STATUS_OK;
}

static int should_wait(void *context, int rounds) {
    sqlite3_sleep(BUSY_MILLISECONDS);
    return rounds < BUSY_ROUNDS && !should_stop(context);
}

static Status open_sqlite(Context *context, const Place *place, TableDirection direction,
                          Database **database) {
    Sqlite *sqlite = g_new(Sqlite, 1);
    *sqlite = (Sqlite){{&DATABASE_SQLITE, context, g_strdup(place->label)}, .direction = direction};
    *database = &sqlite->base;
    /* A path that starts with a folder is never taken for a URI. */
    g_autofree char *path =
        g_build_filename(g_path_is_absolute(place->address) ? "" : ".", place->address, NULL);
    if (direction == TABLE_OUTPUT && !g_file_test(path, G_FILE_TEST_EXISTS)) {
        sqlite->created = g_strdup(path);
    }
    int mode = direction == TABLE_INPUT ? SQLITE_OPEN_READONLY
                                        : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
    if (sqlite3_open_v2(path, &sqlite->handle, mode | SQLITE_OPEN_NOMUTEX, NULL) != SQLITE_OK) {
        return fail(sqlite, place->label);
    }
    sqlite->base.identity = g_strdup(sqlite3_db_filename(sqlite->handle, "main"));
    sqlite3_busy_handler(sqlite->handle, should_wait, context);
    sqlite3_progress_handler(sqlite->handle, POLL_INSTRUCTIONS, should_stop, context);
    return STATUS_OK;
}

const DatabaseMethods DATABASE_SQLITE = {
    .endings = {".db", ".sqlite", ".sqlite3", ".db3"},
    .recognises = recognises,
    .ignores_case = true,
    .open = open_sqlite,
    .describe = describe,
    .copy_out = copy_out,
    .count_rows = count_rows,
    .replace = replace,
    .prepare = prepare,
    .commit = commit,
    .close = close_sqlite,
};
