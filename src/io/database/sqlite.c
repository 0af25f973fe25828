/* SQLite files as places of tables: the connection and its transaction. */
#include "io/database/sqlite_connection.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    BUSY_MILLISECONDS = 20,
    BUSY_ROUNDS = 60 * 1000 / BUSY_MILLISECONDS,
    POLL_INSTRUCTIONS = 20000,
};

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

Status sqlite_fail(const Sqlite *sqlite, const char *label) {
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

Status sqlite_run(const Sqlite *sqlite, const char *label, const char *sql) {
    bool done = sqlite3_exec(sqlite->handle, sql, NULL, NULL, NULL) == SQLITE_OK;
    return done ? STATUS_OK : sqlite_fail(sqlite, label);
}

Status sqlite_compile(const Sqlite *sqlite, const char *label, const char *sql,
                      sqlite3_stmt **statement) {
    bool done = sqlite3_prepare_v2(sqlite->handle, sql, -1, statement, NULL) == SQLITE_OK;
    return done ? STATUS_OK : sqlite_fail(sqlite, label);
}

Status sqlite_step(const Sqlite *sqlite, const char *label, sqlite3_stmt *statement,
                   bool *has_row) {
    int result = sqlite3_step(statement);
    *has_row = result == SQLITE_ROW;
    return *has_row || result == SQLITE_DONE ? STATUS_OK : sqlite_fail(sqlite, label);
}

Status sqlite_list(const Sqlite *sqlite, const char *label, const char *sql, const char *parameter,
                   GPtrArray *texts) {
    g_autoptr(sqlite3_stmt) statement = NULL;
    TRY(sqlite_compile(sqlite, label, sql, &statement));
    sqlite3_bind_text(statement, 1, parameter, -1, SQLITE_STATIC);
    for (;;) {
        bool has_row;
        TRY(sqlite_step(sqlite, label, statement, &has_row));
        if (!has_row) {
            return STATUS_OK;
        }
        const char *text = (const char *)sqlite3_column_text(statement, 0);
        g_ptr_array_add(texts, g_strdup(text ? text : ""));
    }
}

static int should_stop(void *context) {
    return context_poll(context) != STATUS_OK;
}

static int should_wait(void *context, int rounds) {
    sqlite3_sleep(BUSY_MILLISECONDS);
    return rounds < BUSY_ROUNDS && !should_stop(context);
}

static const char FIRST_READ[] = "SELECT count(*) FROM sqlite_master";

/* A writer that was killed leaves a journal, which only a connection that may write rolls back. */
static bool roll_back_journal(const Sqlite *sqlite) {
    sqlite3 *writer;
    bool is_done = sqlite3_open_v2(sqlite3_db_filename(sqlite->handle, "main"), &writer,
                                   SQLITE_OPEN_READWRITE, NULL) == SQLITE_OK &&
                   sqlite3_busy_handler(writer, should_wait, sqlite->base.context) == SQLITE_OK &&
                   sqlite3_exec(writer, FIRST_READ, NULL, NULL, NULL) == SQLITE_OK;
    sqlite3_close(writer);
    return is_done;
}

/* A snapshot starts with its first read. */
static Status begin_snapshot(const Sqlite *sqlite) {
    const char *label = sqlite->base.label;
    TRY(sqlite_run(sqlite, label, "BEGIN"));
    if (sqlite3_exec(sqlite->handle, FIRST_READ, NULL, NULL, NULL) == SQLITE_OK) {
        return STATUS_OK;
    }
    if (sqlite3_extended_errcode(sqlite->handle) != SQLITE_READONLY_ROLLBACK) {
        return sqlite_fail(sqlite, label);
    }
    if (roll_back_journal(sqlite)) {
        return sqlite_run(sqlite, label, FIRST_READ);
    }
    TRY(context_poll(sqlite->base.context));
    return diagnostics_error(sqlite->base.context->diagnostics, STATUS_IO, (Location){0},
                             "cannot read %s: a write to it was cut short, and this user cannot "
                             "undo it; read it once as a user who may write to the file and its "
                             "folder, and do not delete its journal",
                             label);
}

/* With an exclusive lock, no reader can hold up the commit. Some builds of SQLite enforce foreign
 * keys by default, and would cascade. */
static Status begin(Sqlite *sqlite) {
    if (sqlite->has_begun) {
        return STATUS_OK;
    }
    sqlite->has_begun = true;
    return sqlite->direction == TABLE_INPUT
               ? begin_snapshot(sqlite)
               : sqlite_run(sqlite, sqlite->base.label,
                            "PRAGMA foreign_keys = OFF; BEGIN EXCLUSIVE");
}

GString *sqlite_about_table(const char *verb, const char *table, const char *rest) {
    GString *sql = g_string_new(verb);
    sql_append_name(sql, table);
    return g_string_append(sql, rest);
}

static Status compile_query(const Sqlite *sqlite, const Selection *selection,
                            sqlite3_stmt **statement) {
    const char *tail;
    g_autoptr(sqlite3_stmt) second = NULL;
    if (sqlite3_prepare_v2(sqlite->handle, selection->query, -1, statement, &tail) != SQLITE_OK) {
        return sqlite_fail(sqlite, selection->label);
    }
    TRY(sqlite_compile(sqlite, selection->label, tail, &second));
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
        g_autoptr(GString) sql = sqlite_about_table("SELECT * FROM ", selection->table, "");
        if (sqlite3_prepare_v2(sqlite->handle, sql->str, -1, &statement, NULL) != SQLITE_OK) {
            bool is_new = sqlite->direction == TABLE_OUTPUT &&
                          sqlite3_errcode(sqlite->handle) == SQLITE_ERROR;
            return is_new ? STATUS_OK : sqlite_fail(sqlite, selection->label);
        }
    }
    int count = sqlite3_column_count(statement);
    selection->names = g_new0(char *, count + 1);
    for (int i = 0; i < count; i++) {
        selection->names[i] = g_strdup(sqlite3_column_name(statement, i));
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
    return sqlite_run(sqlite, database->label, "COMMIT");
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
    g_clear_pointer(&sqlite->foreign_keys, g_ptr_array_unref);
    g_free(sqlite->created);
    g_free(sqlite);
}

/* Two hard links are one file. */
static char *identify(const char *path) {
    struct stat status;
    return stat(path, &status) == 0
               ? g_strdup_printf("%jx:%jx", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino)
               : g_strdup(path);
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
        return sqlite_fail(sqlite, place->label);
    }
    sqlite->base.identity = identify(sqlite3_db_filename(sqlite->handle, "main"));
    sqlite->base.home = g_strdup(sqlite->base.identity);
    sqlite3_busy_handler(sqlite->handle, should_wait, context);
    sqlite3_progress_handler(sqlite->handle, POLL_INSTRUCTIONS, should_stop, context);
    return STATUS_OK;
}

const DatabaseMethods DATABASE_SQLITE = {
    .endings = {".db", ".sqlite", ".sqlite3", ".db3"},
    .recognises = recognises,
    .open = open_sqlite,
    .describe = describe,
    .copy_out = sqlite_copy_out,
    .survey = sqlite_survey,
    .count_rows = sqlite_count_rows,
    .empty = sqlite_empty,
    .fill = sqlite_fill,
    .verify = sqlite_verify,
    .prepare = prepare,
    .commit = commit,
    .close = close_sqlite,
};
