#include "io/database/database.h"

#include <assert.h>
#include <string.h>

#include "io/read/names.h"

const DatabaseMethods *const DATABASES[] = {&DATABASE_SQLITE, &DATABASE_POSTGRES, NULL};

const DatabaseMethods *database_of_url(const char *text) {
    for (const DatabaseMethods *const *methods = DATABASES; *methods; methods++) {
        for (const char *const *scheme = (*methods)->schemes; *scheme; scheme++) {
            if (g_str_has_prefix(text, *scheme)) {
                return *methods;
            }
        }
    }
    return NULL;
}

static bool is_file_of(const DatabaseMethods *methods, const char *path) {
    return path_has_any_ending(path, methods->endings) ||
           (methods->recognises && !format_of_path(path) &&
            g_file_test(path, G_FILE_TEST_IS_REGULAR) && methods->recognises(path));
}

const DatabaseMethods *database_of_file(const char *path) {
    const DatabaseMethods *const *methods = DATABASES;
    while (*methods && !is_file_of(*methods, path)) {
        methods++;
    }
    return *methods;
}

void database_close(void *database) {
    Database *closed = database;
    g_clear_pointer(&closed->label, g_free);
    g_clear_pointer(&closed->address, g_free);
    g_clear_pointer(&closed->identity, g_free);
    g_clear_pointer(&closed->home, g_free);
    closed->methods->close(closed);
}

Status database_connect(Context *context, GPtrArray *open, const Place *place,
                        TableDirection direction, Database **database) {
    assert(place->database);
    for (guint i = 0; i < open->len; i++) {
        *database = open->pdata[i];
        if (strcmp((*database)->address, place->address) == 0) {
            return STATUS_OK;
        }
    }
    Status status = place->database->open(context, place, direction, database);
    if (status != STATUS_OK) {
        g_clear_pointer(database, database_close);
        return status;
    }
    for (guint i = 0; i < open->len; i++) {
        Database *known = open->pdata[i];
        if (strcmp(known->identity, (*database)->identity) == 0) {
            database_close(*database);
            *database = known;
            return STATUS_OK;
        }
    }
    (*database)->address = g_strdup(place->address);
    g_ptr_array_add(open, *database);
    return STATUS_OK;
}

void sql_append_name(GString *sql, const char *name) {
    g_string_append_c(sql, '"');
    for (; *name; name++) {
        g_string_append_len(sql, "\"", *name == '"');
        g_string_append_c(sql, *name);
    }
    g_string_append_c(sql, '"');
}

void sql_append_columns(GString *sql, const Selection *selection, const char *const *type_names) {
    for (unsigned i = 0; i < selection->schema->width; i++) {
        g_string_append(sql, i > 0 ? ", " : "");
        sql_append_name(sql, selection->names ? selection->names[selection->positions[i]]
                                              : selection->schema->columns[i].name);
        if (type_names) {
            g_string_append_printf(sql, " %s", type_names[i]);
        }
    }
}

Status selection_open(Database *database, const TableSchema *schema, const TableOptions *options,
                      TableDirection direction, Selection *selection) {
    *selection = (Selection){.table = options->table ? options->table : schema->name,
                             .query = direction == TABLE_INPUT ? options->query : NULL,
                             .schema = schema};
    selection->label =
        selection->query ? g_strdup_printf("the query for %s in %s", schema->name, database->label)
                         : g_strdup_printf("table %s in %s", selection->table, database->label);
    TRY(database->methods->describe(database, selection));
    if (!selection->names) {
        return STATUS_OK;
    }
    return names_locate(database->context, schema, (const char *const *)selection->names,
                        selection->label, selection->positions);
}

void selection_clear(Selection *selection) {
    g_clear_pointer(&selection->label, g_free);
    g_clear_pointer(&selection->names, g_strfreev);
}
