/* Finds which tables an output's statements write to in SQLite, and empties the output. */
#include "io/database/sqlite_connection.h"

/* The tables that the triggers of one statement can write to, in lower case. */
typedef struct {
    GPtrArray *inserted;
    GPtrArray *updated;
    GPtrArray *deleted;
    bool has_trigger;
} TriggerWrites;

static void trigger_writes_clear(TriggerWrites *writes) {
    g_clear_pointer(&writes->inserted, g_ptr_array_unref);
    g_clear_pointer(&writes->updated, g_ptr_array_unref);
    g_clear_pointer(&writes->deleted, g_ptr_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TriggerWrites, trigger_writes_clear)

static bool has_name(GPtrArray *names, const char *name) {
    return g_ptr_array_find_with_equal_func(names, name, g_str_equal, NULL);
}

static void add_name(GPtrArray *names, const char *name) {
    g_autofree char *lower = g_ascii_strdown(name, -1);
    if (!has_name(names, lower)) {
        g_ptr_array_add(names, g_steal_pointer(&lower));
    }
}

/* SQLite asks this about each thing that a statement may do, as it compiles it. */
static int note_action(void *data, int action, const char *table, const char *column,
                       const char *schema, const char *trigger) {
    (void)column;
    (void)schema;
    TriggerWrites *writes = data;
    writes->has_trigger |= trigger != NULL;
    if (trigger && action == SQLITE_INSERT) {
        add_name(writes->inserted, table);
    } else if (trigger && action == SQLITE_UPDATE) {
        add_name(writes->updated, table);
    } else if (trigger && action == SQLITE_DELETE) {
        add_name(writes->deleted, table);
    }
    return SQLITE_OK;
}

static GString *deletion(const Replacement *output) {
    return sqlite_about_table("DELETE FROM ", output->selection.table, "");
}

static Status find_writes(const Replacement *output, GString *(*make_sql)(const Replacement *),
                          TriggerWrites *writes) {
    const Sqlite *sqlite = (const Sqlite *)output->database;
    *writes = (TriggerWrites){g_ptr_array_new_with_free_func(g_free),
                              g_ptr_array_new_with_free_func(g_free),
                              g_ptr_array_new_with_free_func(g_free)};
    g_autoptr(GString) sql = make_sql(output);
    g_autoptr(sqlite3_stmt) statement = NULL;
    sqlite3_set_authorizer(sqlite->handle, note_action, writes);
    Status status = sqlite_compile(sqlite, output->selection.label, sql->str, &statement);
    sqlite3_set_authorizer(sqlite->handle, NULL, NULL);
    return status;
}

/* A view's rows are where its triggers both put them and delete them. */
Status sqlite_survey(Replacement *output) {
    if (!output->selection.names) {
        add_name(output->tables, output->selection.table);
        return STATUS_OK;
    }
    g_auto(TriggerWrites) emptying = {0};
    g_auto(TriggerWrites) filling = {0};
    g_autoptr(GPtrArray) views = g_ptr_array_new_with_free_func(g_free);
    TRY(sqlite_list(
        (const Sqlite *)output->database, output->selection.label,
        "SELECT name FROM sqlite_master WHERE type = 'view' AND name = ?1 COLLATE NOCASE",
        output->selection.table, views));
    TRY(find_writes(output, deletion, &emptying));
    TRY(find_writes(output, sqlite_insertion, &filling));
    output->is_view = views->len > 0;
    output->is_intercepted = emptying.has_trigger || filling.has_trigger;
    if (!output->is_view) {
        add_name(output->tables, output->selection.table);
        return STATUS_OK;
    }
    for (guint i = 0; i < filling.inserted->len; i++) {
        if (has_name(emptying.deleted, filling.inserted->pdata[i])) {
            add_name(output->tables, filling.inserted->pdata[i]);
        }
    }
    return STATUS_OK;
}

static Status count_table(const Replacement *output, const char *table, uint64_t *count) {
    const Sqlite *sqlite = (const Sqlite *)output->database;
    g_autoptr(GString) sql = sqlite_about_table("SELECT count(*) FROM ", table, "");
    g_autoptr(sqlite3_stmt) statement = NULL;
    bool has_row;
    TRY(sqlite_compile(sqlite, output->selection.label, sql->str, &statement));
    TRY(sqlite_step(sqlite, output->selection.label, statement, &has_row));
    *count = (uint64_t)sqlite3_column_int64(statement, 0);
    return STATUS_OK;
}

Status sqlite_count_rows(const Replacement *output, uint64_t *count) {
    return count_table(output, output->selection.table, count);
}

static Status watch_tables(const Replacement *output, const GPtrArray *tables) {
    for (guint i = 0; i < tables->len; i++) {
        TRY(sqlite_watch_keys(output, tables->pdata[i]));
    }
    return STATUS_OK;
}

static Status watch_writes(const Replacement *output, const TriggerWrites *writes) {
    TRY(watch_tables(output, writes->inserted));
    TRY(watch_tables(output, writes->updated));
    return watch_tables(output, writes->deleted);
}

static Status delete_rows(const Replacement *output) {
    g_autoptr(GString) sql = deletion(output);
    return sqlite_run((const Sqlite *)output->database, output->selection.label, sql->str);
}

static void note_reached(Replacement *output, ReachedTable reached, const char *table) {
    reached.table = g_strdup(table);
    g_array_append_val(output->reached, reached);
}

/* SQLite does not tell which table a trigger has updated, only whether any row has changed. */
static Status delete_and_note(Replacement *output, const TriggerWrites *emptying,
                              const TriggerWrites *filling) {
    sqlite3 *handle = ((const Sqlite *)output->database)->handle;
    const GPtrArray *tables = emptying->deleted;
    g_autofree uint64_t *old_counts = g_new0(uint64_t, tables->len);
    for (guint i = 0; i < tables->len; i++) {
        TRY(count_table(output, tables->pdata[i], &old_counts[i]));
    }
    int64_t earlier_changes = sqlite3_total_changes64(handle);
    TRY(delete_rows(output));
    bool has_changed_others =
        sqlite3_total_changes64(handle) - earlier_changes > sqlite3_changes64(handle);
    for (guint i = 0; i < tables->len; i++) {
        uint64_t count = 0;
        TRY(count_table(output, tables->pdata[i], &count));
        if (count < old_counts[i]) {
            note_reached(output, (ReachedTable){.has_lost_rows = true, .writes = count},
                         tables->pdata[i]);
        }
    }
    for (guint i = 0; has_changed_others && i < emptying->updated->len; i++) {
        const char *table = emptying->updated->pdata[i];
        if (!has_name(filling->inserted, table) && !has_name(filling->updated, table)) {
            note_reached(output, (ReachedTable){.has_lost_rows = false}, table);
        }
    }
    return STATUS_OK;
}

Status sqlite_empty(Replacement *output, const GPtrArray *all) {
    (void)all;
    TRY(watch_tables(output, output->tables));
    if (!output->is_intercepted) {
        return delete_rows(output);
    }
    g_auto(TriggerWrites) emptying = {0};
    g_auto(TriggerWrites) filling = {0};
    TRY(find_writes(output, deletion, &emptying));
    TRY(find_writes(output, sqlite_insertion, &filling));
    TRY(watch_writes(output, &emptying));
    TRY(watch_writes(output, &filling));
    return delete_and_note(output, &emptying, &filling);
}

static Status note_refilled_tables(const Replacement *output) {
    for (guint i = 0; i < output->reached->len; i++) {
        ReachedTable *reached = &g_array_index(output->reached, ReachedTable, i);
        uint64_t count = 0;
        TRY(reached->has_lost_rows ? count_table(output, reached->table, &count) : STATUS_OK);
        reached->is_refilled = count > reached->writes;
    }
    return STATUS_OK;
}

Status sqlite_verify(Database *database, const GPtrArray *all) {
    for (guint i = 0; i < all->len; i++) {
        const Replacement *output = all->pdata[i];
        TRY(output->database == database ? note_refilled_tables(output) : STATUS_OK);
    }
    return sqlite_verify_keys((const Sqlite *)database);
}
