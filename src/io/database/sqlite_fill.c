/* Inserts an output's rows into SQLite, once it is sure that they arrive unchanged. */
#include "io/database/sqlite_connection.h"

#include "io/database/stored_type.h"
#include "io/write/writer.h"

static Status create_table(const Sqlite *sqlite, const Selection *selection,
                           const ColumnProfile *profiles) {
    const char *types[MAX_WIDTH];
    for (unsigned i = 0; i < selection->schema->width; i++) {
        types[i] = profiles[i].has_long_decimal ? "TEXT" : profiles[i].type->sqlite_type;
    }
    g_autoptr(GString) sql = sqlite_about_table("CREATE TABLE ", selection->table, " (");
    sql_append_columns(sql, selection, types);
    return sqlite_run(sqlite, selection->label, g_string_append(sql, ")")->str);
}

/* By SQLite's rules of affinity. A strict table takes ANY at its word. */
static StoredKind affinity_of(const char *declared, bool is_strict) {
    if (!declared || declared[0] == '\0' || (is_strict && strcasecmp(declared, "ANY") == 0)) {
        return STORED_AS_GIVEN;
    }
    if (strcasestr(declared, "INT")) {
        return STORED_SQLITE_NUMBER;
    }
    if (strcasestr(declared, "CHAR") || strcasestr(declared, "CLOB") ||
        strcasestr(declared, "TEXT") || strcasestr(declared, "BLOB")) {
        return STORED_AS_GIVEN;
    }
    bool is_real = strcasestr(declared, "REAL") || strcasestr(declared, "FLOA") ||
                   strcasestr(declared, "DOUB");
    if (is_real) {
        return STORED_SQLITE_REAL;
    }
    bool is_decimal =
        strcasestr(declared, "DEC") || strcasestr(declared, "MONEY") || strchr(declared, ',');
    return is_decimal ? STORED_SQLITE_DECIMAL : STORED_SQLITE_NUMBER;
}

/* A primary key is the row's own number if it needs no index. */
static const char ROW_ID[] = "SELECT name FROM pragma_table_info(?1) WHERE pk AND NOT EXISTS "
                             "(SELECT 1 FROM pragma_index_list(?1) WHERE origin = 'pk')";
static const char STRICT[] = "SELECT name FROM pragma_table_list(?1) WHERE \"strict\"";

static Status check_values(const Replacement *output, const Rows *rows) {
    const Sqlite *sqlite = (const Sqlite *)output->database;
    const Selection *selection = &output->selection;
    g_autoptr(GString) select = sqlite_about_table("SELECT * FROM ", selection->table, "");
    g_autoptr(sqlite3_stmt) statement = NULL;
    g_autoptr(GPtrArray) row_id = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) strict = g_ptr_array_new_with_free_func(g_free);
    TRY(sqlite_list(sqlite, selection->label, ROW_ID, selection->table, row_id));
    TRY(sqlite_list(sqlite, selection->label, STRICT, selection->table, strict));
    TRY(sqlite_compile(sqlite, selection->label, select->str, &statement));
    for (unsigned i = 0; i < rows->width; i++) {
        unsigned position = selection->positions[i];
        StoredType type = {
            affinity_of(sqlite3_column_decltype(statement, (int)position), strict->len > 0)};
        if (row_id->len == 1 && strcmp(row_id->pdata[0], selection->names[position]) == 0) {
            type.kind = STORED_SQLITE_ROW_ID;
        }
        TRY(stored_type_check(type, output, rows, i));
    }
    return STATUS_OK;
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
    return result == SQLITE_OK ? STATUS_OK
                               : sqlite_fail(insertion->sqlite, insertion->selection->label);
}

/* OR ABORT overrides a table's own ON CONFLICT IGNORE, which would drop rows. */
GString *sqlite_insertion(const Replacement *output) {
    GString *sql = sqlite_about_table("INSERT OR ABORT INTO ", output->selection.table, " (");
    sql_append_columns(sql, &output->selection, NULL);
    for (unsigned i = 0; i < output->schema.width; i++) {
        g_string_append(sql, i == 0 ? ") VALUES (?" : ", ?");
    }
    return g_string_append(sql, ")");
}

Status sqlite_fill(Replacement *output, const Rows *rows, const ColumnProfile *profiles) {
    Database *database = output->database;
    Sqlite *sqlite = (Sqlite *)database;
    const Selection *selection = &output->selection;
    TRY(selection->names ? check_values(output, rows) : create_table(sqlite, selection, profiles));
    g_autoptr(GString) sql = sqlite_insertion(output);
    g_autoptr(sqlite3_stmt) statement = NULL;
    g_autoptr(GString) spare = g_string_new(NULL);
    TRY(sqlite_compile(sqlite, selection->label, sql->str, &statement));
    Insertion insertion = {sqlite, selection, statement, spare};
    TRY(store_symbol(database->context->store, "true", &insertion.truth));
    for (size_t row = 0; row < rows->count; row++) {
        TRY(row % BATCH_ROWS == 0 ? context_poll(database->context) : STATUS_OK);
        for (unsigned i = 0; i < rows->width; i++) {
            TRY(bind_cell(&insertion, i, profiles[i].type, rows->columns[i][row]));
        }
        TRY(sqlite3_step(statement) == SQLITE_DONE ? STATUS_OK
                                                   : sqlite_fail(sqlite, selection->label));
        sqlite3_reset(statement);
    }
    return STATUS_OK;
}
