/* SQLite's foreign keys. Its own enforcement stays off, since it would cascade, and would object to
 * a parent that is only gone until it is written again. Instead the keys that lack a parent are
 * listed before and after the outputs change, and only a new one is refused. */
#include "io/database/sqlite_connection.h"

#include "base/bytes.h"

typedef struct {
    char *child;
    char *parent;
    int id; /* among the child's keys */
    GPtrArray *child_columns;
    GPtrArray *parent_columns; /* empty for the primary key */
    char *old_orphans;         /* a temporary table */
    const char *label;         /* of an output that could break it */
    Location location;
} ForeignKey;

static const char KEYS[] =
    "SELECT lower(m.name), lower(k.\"table\"), k.id, k.seq, k.\"from\", k.\"to\" FROM "
    "sqlite_master AS m, pragma_foreign_key_list(m.name) AS k WHERE m.type = 'table' AND "
    "?1 IN (lower(m.name), lower(k.\"table\")) ORDER BY 1, 3, 4";

enum { KEY_CHILD, KEY_PARENT, KEY_ID, KEY_PLACE, KEY_FROM, KEY_TO };

static void free_key(void *key) {
    ForeignKey *freed = key;
    g_free(freed->child);
    g_free(freed->parent);
    g_ptr_array_unref(freed->child_columns);
    g_ptr_array_unref(freed->parent_columns);
    g_free(freed->old_orphans);
    g_free(freed);
}

static char *copy_column(sqlite3_stmt *statement, int column) {
    const char *text = (const char *)sqlite3_column_text(statement, column);
    return g_strdup(text ? text : "");
}

static void append_columns(GString *sql, const GPtrArray *columns, const char *prefix,
                           const char *between) {
    for (guint i = 0; i < columns->len; i++) {
        g_string_append_printf(sql, "%s%s", i > 0 ? between : "", prefix);
        sql_append_name(sql, columns->pdata[i]);
    }
}

/* The columns that the key refers to, or none if the parent or any of them is missing. */
static Status find_parent_columns(const Sqlite *sqlite, const ForeignKey *key, GPtrArray *columns) {
    g_autoptr(GPtrArray) present = g_ptr_array_new_with_free_func(g_free);
    if (key->parent_columns->len == 0) {
        return sqlite_list(sqlite, key->label,
                           "SELECT name FROM pragma_table_info(?1) WHERE pk ORDER BY pk",
                           key->parent, columns);
    }
    TRY(sqlite_list(sqlite, key->label, "SELECT lower(name) FROM pragma_table_xinfo(?1)",
                    key->parent, present));
    for (guint i = 0; i < key->parent_columns->len; i++) {
        char *name = g_ascii_strdown(key->parent_columns->pdata[i], -1);
        if (g_ptr_array_find_with_equal_func(present, name, g_str_equal, NULL)) {
            g_ptr_array_add(columns, name);
        } else {
            g_free(name);
        }
    }
    return STATUS_OK;
}

/* Appends a query for the child's keys that have no parent. As in SQLite's own check, the parent's
 * affinity and collation decide, for which the plus takes away the child's. */
static Status append_orphans(const Sqlite *sqlite, const ForeignKey *key, GString *sql) {
    g_autoptr(GPtrArray) columns = g_ptr_array_new_with_free_func(g_free);
    TRY(find_parent_columns(sqlite, key, columns));
    bool has_parent = columns->len == key->child_columns->len;
    append_columns(g_string_append(sql, "SELECT "), key->child_columns, "c.", ", ");
    sql_append_name(g_string_append(sql, " FROM main."), key->child);
    g_string_append(sql, " AS c");
    if (has_parent) {
        sql_append_name(g_string_append(sql, " LEFT JOIN main."), key->parent);
        for (guint i = 0; i < columns->len; i++) {
            sql_append_name(g_string_append(sql, i > 0 ? " AND p." : " AS p ON p."),
                            columns->pdata[i]);
            sql_append_name(g_string_append(sql, " = +c."), key->child_columns->pdata[i]);
        }
    }
    append_columns(g_string_append(sql, " WHERE "), key->child_columns, "c.", " NOTNULL AND ");
    g_string_append(sql, " NOTNULL");
    if (has_parent) {
        sql_append_name(g_string_append(sql, " AND p."), columns->pdata[0]);
        g_string_append(sql, " ISNULL");
    }
    return STATUS_OK;
}

static Status list_old_orphans(const Sqlite *sqlite, ForeignKey *key, guint number) {
    key->old_orphans = g_strdup_printf("temp.\"stratal orphans %u\"", number);
    g_autoptr(GString) sql = g_string_new(NULL);
    g_string_printf(sql, "CREATE TABLE %s AS ", key->old_orphans);
    TRY(append_orphans(sqlite, key, sql));
    return sqlite_run(sqlite, key->label, sql->str);
}

static gboolean is_same_key(const void *left, const void *right) {
    const ForeignKey *one = left;
    const ForeignKey *other = right;
    return one->id == other->id && strcmp(one->child, other->child) == 0;
}

static ForeignKey *key_new(const Replacement *output, sqlite3_stmt *row) {
    ForeignKey *key = g_new(ForeignKey, 1);
    *key = (ForeignKey){copy_column(row, KEY_CHILD),
                        copy_column(row, KEY_PARENT),
                        sqlite3_column_int(row, KEY_ID),
                        g_ptr_array_new_with_free_func(g_free),
                        g_ptr_array_new_with_free_func(g_free),
                        .label = output->selection.label,
                        .location = output->schema.location};
    return key;
}

static Status find_keys(const Replacement *output, const char *table, GPtrArray *keys) {
    const Sqlite *sqlite = (const Sqlite *)output->database;
    g_autoptr(sqlite3_stmt) statement = NULL;
    TRY(sqlite_compile(sqlite, output->selection.label, KEYS, &statement));
    sqlite3_bind_text(statement, 1, table, -1, SQLITE_STATIC);
    for (;;) {
        bool has_row;
        TRY(sqlite_step(sqlite, output->selection.label, statement, &has_row));
        if (!has_row) {
            return STATUS_OK;
        }
        if (sqlite3_column_int(statement, KEY_PLACE) == 0) {
            g_ptr_array_add(keys, key_new(output, statement));
        }
        const ForeignKey *key = keys->pdata[keys->len - 1];
        g_ptr_array_add(key->child_columns, copy_column(statement, KEY_FROM));
        if (sqlite3_column_type(statement, KEY_TO) != SQLITE_NULL) {
            g_ptr_array_add(key->parent_columns, copy_column(statement, KEY_TO));
        }
    }
}

Status sqlite_watch_keys(const Replacement *output, const char *table) {
    Sqlite *sqlite = (Sqlite *)output->database;
    if (!sqlite->foreign_keys) {
        sqlite->foreign_keys = g_ptr_array_new_with_free_func(free_key);
    }
    g_autoptr(GPtrArray) found = g_ptr_array_new_with_free_func(free_key);
    TRY(find_keys(output, table, found));
    for (guint i = found->len; i-- > 0;) {
        if (g_ptr_array_find_with_equal_func(sqlite->foreign_keys, found->pdata[i], is_same_key,
                                             NULL)) {
            continue;
        }
        ForeignKey *key = g_ptr_array_steal_index(found, i);
        g_ptr_array_add(sqlite->foreign_keys, key);
        TRY(list_old_orphans(sqlite, key, sqlite->foreign_keys->len));
    }
    return STATUS_OK;
}

static Status refuse_orphan(const Sqlite *sqlite, const ForeignKey *key, sqlite3_stmt *row) {
    g_autoptr(GString) cells = g_string_new(NULL);
    for (guint i = 0; i < key->child_columns->len; i++) {
        g_autofree char *cell = copy_column(row, (int)i);
        g_string_append_printf(cells, "%s%s = ", i > 0 ? ", " : "",
                               (const char *)key->child_columns->pdata[i]);
        text_show(text_of(cell), cells);
    }
    return diagnostics_error(sqlite->base.context->diagnostics, STATUS_DATA, key->location,
                             "cannot write %s: a foreign key would be violated, since %s would "
                             "have %s and %s no such row; correct the rules, or the tables",
                             key->label, key->child, cells->str, key->parent);
}

static Status verify_key(const Sqlite *sqlite, const ForeignKey *key) {
    g_autoptr(GString) sql = g_string_new(NULL);
    g_autoptr(sqlite3_stmt) statement = NULL;
    TRY(append_orphans(sqlite, key, sql));
    g_string_append_printf(sql, " EXCEPT SELECT * FROM %s", key->old_orphans);
    bool has_row;
    TRY(sqlite_compile(sqlite, key->label, sql->str, &statement));
    TRY(sqlite_step(sqlite, key->label, statement, &has_row));
    return has_row ? refuse_orphan(sqlite, key, statement) : STATUS_OK;
}

Status sqlite_verify_keys(const Sqlite *sqlite) {
    for (guint i = 0; sqlite->foreign_keys && i < sqlite->foreign_keys->len; i++) {
        TRY(verify_key(sqlite, sqlite->foreign_keys->pdata[i]));
    }
    return STATUS_OK;
}
