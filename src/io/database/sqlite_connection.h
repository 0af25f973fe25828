/* What the files for SQLite share. */
#pragma once

#include <sqlite3.h>

#include "io/database/replacement.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(sqlite3_stmt, sqlite3_finalize)

typedef struct {
    Database base;
    sqlite3 *handle;
    TableDirection direction;
    bool has_begun;
    char *created;           /* the file, if opening made it */
    GPtrArray *foreign_keys; /* those that the outputs could break; see sqlite_keys.c */
} Sqlite;

/* Failures say "cannot read LABEL" or "cannot write LABEL". */

/* Reports the connection's last error. */
Status sqlite_fail(const Sqlite *sqlite, const char *label);
MUST_CHECK Status sqlite_run(const Sqlite *sqlite, const char *label, const char *sql);
MUST_CHECK Status sqlite_compile(const Sqlite *sqlite, const char *label, const char *sql,
                                 sqlite3_stmt **statement);
MUST_CHECK Status sqlite_step(const Sqlite *sqlite, const char *label, sqlite3_stmt *statement,
                              bool *has_row);

/* Appends the first column of a query's rows. `parameter` is ?1. */
MUST_CHECK Status sqlite_list(const Sqlite *sqlite, const char *label, const char *sql,
                              const char *parameter, GPtrArray *texts);

/* `verb`, the table's name, and `rest`. */
GString *sqlite_about_table(const char *verb, const char *table, const char *rest);

/* As in DatabaseMethods. */
Status sqlite_copy_out(Database *database, const Selection *selection, File *spool);
Status sqlite_survey(Replacement *output);
Status sqlite_count_rows(const Replacement *output, uint64_t *count);
Status sqlite_empty(Replacement *output, const GPtrArray *all);
Status sqlite_fill(Replacement *output, const Rows *rows, const ColumnProfile *profiles);
Status sqlite_verify(Database *database, const GPtrArray *all);

/* The statement that inserts one of the output's rows. */
GString *sqlite_insertion(const Replacement *output);

/* Notes the foreign keys from and to a table that is about to change. */
MUST_CHECK Status sqlite_watch_keys(const Replacement *output, const char *table);

/* Refuses a key without a parent, unless it had none when it was noted. */
MUST_CHECK Status sqlite_verify_keys(const Sqlite *sqlite);
