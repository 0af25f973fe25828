/* PostgreSQL servers as places of tables. Rows go both ways through COPY. */
#include "io/database/database.h"

#include <assert.h>
#include <string.h>

#include "io/csv/rows.h"
#include "io/database/libpq.h"
#include "io/write/writer.h"

/* From the catalogue pg_type, where they never change. */
enum {
    OID_BOOL = 16,
    OID_INT8 = 20,
    OID_INT2 = 21,
    OID_INT4 = 23,
    OID_FLOAT4 = 700,
    OID_FLOAT8 = 701,
    OID_MONEY = 790,
    OID_PADDED_CHAR = 1042,
    OID_DATE = 1082,
    OID_NUMERIC = 1700,
};

typedef struct {
    Database base;
    PostgresSession session;
    TableDirection direction;
    bool has_begun;
} Postgres;

/* "billing.bills" is a table in a schema. */
static char *quote_table(const char *table) {
    GString *sql = g_string_new(NULL);
    g_auto(GStrv) parts = g_strsplit(table, ".", 2);
    for (char **part = parts; *part; part++) {
        g_string_append(sql, part > parts ? "." : "");
        sql_append_name(sql, *part);
    }
    return g_string_free(sql, FALSE);
}

/* The line break ends a comment that the query may end in. */
static char *quote_source(const Selection *selection) {
    if (!selection->query) {
        return quote_table(selection->table);
    }
    size_t length = strlen(selection->query);
    while (length > 0 && strchr("; \t\r\n", selection->query[length - 1])) {
        length--;
    }
    return g_strdup_printf("(%.*s\n) AS query", (int)length, selection->query);
}

static Status run_about(PostgresSession *session, const char *before, const char *name,
                        const char *after) {
    g_autofree char *sql = g_strconcat(before, name, after, NULL);
    return session_run(session, sql, NULL);
}

static Status begin(Postgres *postgres) {
    PostgresSession *session = &postgres->session;
    if (postgres->has_begun) {
        return STATUS_OK;
    }
    postgres->has_begun = true;
    TRY(session_run(session,
                    postgres->direction == TABLE_INPUT
                        ? "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
                        : "BEGIN ISOLATION LEVEL READ COMMITTED",
                    NULL));
    return session_run(session, "SET LOCAL DateStyle = ISO", NULL);
}

/* Leaves the columns' types in the session's result. */
static Status describe(Database *database, Selection *selection) {
    Postgres *postgres = (Postgres *)database;
    PostgresSession *session = &postgres->session;
    g_autofree char *source = quote_source(selection);
    session->subject = selection->label;
    TRY(begin(postgres));
    if (postgres->direction == TABLE_OUTPUT) {
        TRY(session_run(session, "SELECT 1 WHERE to_regclass($1) IS NOT NULL", source));
        if (session->pq.PQntuples(session->result) == 0) {
            return STATUS_OK;
        }
    }
    TRY(run_about(session, "SELECT * FROM ", source, " LIMIT 0"));
    int count = session->pq.PQnfields(session->result);
    selection->names = g_new0(char *, count + 1);
    for (int i = 0; i < count; i++) {
        selection->names[i] = g_strdup(session->pq.PQfname(session->result, i));
    }
    return STATUS_OK;
}

static bool is_text(Oid type) {
    static const Oid OTHERS[] = {OID_BOOL,   OID_INT8,  OID_INT2, OID_INT4,   OID_FLOAT4,
                                 OID_FLOAT8, OID_MONEY, OID_DATE, OID_NUMERIC};
    for (size_t i = 0; i < G_N_ELEMENTS(OTHERS); i++) {
        if (type == OTHERS[i]) {
            return false;
        }
    }
    return true;
}

/* Drops the padding of char(n) and the currency of money, and spells a boolean out for text. */
static const char *cast_for(Oid type, const Column *column) {
    if (type == OID_PADDED_CHAR || (type == OID_BOOL && !column_holds(column, HOLDS_TRUTHS))) {
        return "::text";
    }
    return type == OID_MONEY ? "::numeric" : "";
}

static Status copy_out(Database *database, const Selection *selection, File *spool) {
    assert(selection->names);
    PostgresSession *session = &((Postgres *)database)->session;
    g_autoptr(GString) sql = g_string_new("COPY (SELECT ");
    g_autoptr(GString) quoted = g_string_new(NULL);
    for (unsigned i = 0; i < selection->schema->width; i++) {
        Oid type = session->pq.PQftype(session->result, (int)selection->positions[i]);
        g_string_append(sql, i > 0 ? ", " : "");
        sql_append_name(sql, selection->names[selection->positions[i]]);
        g_string_append_printf(sql, "%s AS c%u", cast_for(type, &selection->schema->columns[i]), i);
        if (is_text(type)) {
            g_string_append_printf(quoted, "%sc%u", quoted->len ? ", " : ", FORCE_QUOTE (", i);
        }
    }
    g_autofree char *source = quote_source(selection);
    g_string_append_printf(sql, " FROM %s) TO STDOUT (FORMAT csv%s%s)", source, quoted->str,
                           quoted->len ? ")" : "");
    TRY(session_run(session, sql->str, NULL));
    return session_receive(session, spool);
}

/* Describes the table again, since `replace` needs its types in the session's result. */
static Status count_rows(Database *database, const Selection *selection, uint64_t *count) {
    PostgresSession *session = &((Postgres *)database)->session;
    g_autofree char *table = quote_table(selection->table);
    TRY(run_about(session, "SELECT count(*) FROM ", table, ""));
    *count = g_ascii_strtoull(session->pq.PQgetvalue(session->result, 0, 0), NULL, 10);
    return run_about(session, "SELECT * FROM ", table, " LIMIT 0");
}

static Status create_table(PostgresSession *session, const Selection *selection, const char *table,
                           const ColumnProfile *profiles) {
    const char *types[MAX_WIDTH];
    for (unsigned i = 0; i < selection->schema->width; i++) {
        types[i] = profiles[i].type->postgres_type;
    }
    g_autoptr(GString) columns = g_string_new(" (");
    sql_append_columns(columns, selection, types);
    return run_about(session, "CREATE TABLE ", table, g_string_append(columns, ")")->str);
}

/* The modifier of numeric(p, s) is 4 more than p << 16 | s, with 11 bits of signed scale. */
static bool would_round(Oid type, int modifier, const ColumnProfile *profile) {
    if (type == OID_NUMERIC && modifier >= 4) {
        int scale = (((modifier - 4) & 0x7ff) ^ 0x400) - 0x400;
        return profile->places > (unsigned)MAX(scale, 0);
    }
    return (type == OID_MONEY && profile->places > 2) ||
           ((type == OID_FLOAT4 || type == OID_FLOAT8) && profile->has_long_decimal);
}

static Status refuse_cascade(Database *database, const Selection *selection, const char *table) {
    PostgresSession *session = &((Postgres *)database)->session;
    TRY(session_run(session,
                    "SELECT conrelid::regclass FROM pg_catalog.pg_constraint WHERE confrelid = "
                    "$1::regclass AND conrelid <> confrelid AND confdeltype IN ('c', 'n', 'd')",
                    table));
    if (session->pq.PQntuples(session->result) == 0) {
        return STATUS_OK;
    }
    return diagnostics_error(database->context->diagnostics, STATUS_IO, selection->schema->location,
                             "cannot write %s: replacing its rows would delete or change those of "
                             "%s, through a foreign key's ON DELETE; write to another table",
                             selection->label, session->pq.PQgetvalue(session->result, 0, 0));
}

/* Unlike TRUNCATE, DELETE lets readers go on seeing the old rows. The lock keeps two runs from each
 * adding theirs. */
static Status empty_table(Database *database, const Selection *selection, const char *table,
                          const ColumnProfile *profiles) {
    PostgresSession *session = &((Postgres *)database)->session;
    for (unsigned i = 0; i < selection->schema->width; i++) {
        int position = (int)selection->positions[i];
        if (would_round(session->pq.PQftype(session->result, position),
                        session->pq.PQfmod(session->result, position), &profiles[i])) {
            return database_refuse_rounding(database, selection, i);
        }
    }
    TRY(refuse_cascade(database, selection, table));
    TRY(run_about(session, "LOCK TABLE ", table, " IN SHARE ROW EXCLUSIVE MODE"));
    return run_about(session, "DELETE FROM ", table, "");
}

static Status replace(Database *database, const Selection *selection, const Rows *rows,
                      const ColumnProfile *profiles) {
    assert(rows->width == selection->schema->width);
    PostgresSession *session = &((Postgres *)database)->session;
    g_autofree char *table = quote_table(selection->table);
    TRY(selection->names ? empty_table(database, selection, table, profiles)
                         : create_table(session, selection, table, profiles));
    g_autoptr(GString) rest = g_string_new(" (");
    sql_append_columns(rest, selection, NULL);
    TRY(run_about(session, "COPY ", table,
                  g_string_append(rest, ") FROM STDIN (FORMAT csv)")->str));
    Writing writing = {database->context, selection->schema, rows, .sink = session_send,
                       .data = session};
    TRY(CSV_ROWS_FORMAT.write(&writing));
    return session_end_sending(session);
}

static Status prepare(Database *database) {
    PostgresSession *session = &((Postgres *)database)->session;
    session->subject = database->label;
    return session_run(session, "SET CONSTRAINTS ALL IMMEDIATE", NULL);
}

/* Once COMMIT is sent, giving up would only hide whether it took effect, so the run's limits no
 * longer apply. */
static Status commit(Database *database) {
    PostgresSession *session = &((Postgres *)database)->session;
    Context unlimited = {.memory = database->context->memory,
                         .diagnostics = database->context->diagnostics};
    session->context = &unlimited;
    session->verb = "confirm the commit to";
    Status status = session_run(session, "COMMIT", NULL);
    session->context = database->context;
    return status;
}

static void close_postgres(Database *database) {
    session_close(&((Postgres *)database)->session);
    g_free(database);
}

static Status open_postgres(Context *context, const Place *place, TableDirection direction,
                            Database **database) {
    Postgres *postgres = g_new(Postgres, 1);
    *postgres =
        (Postgres){{&DATABASE_POSTGRES, context, g_strdup(place->label)}, .direction = direction};
    *database = &postgres->base;
    PostgresSession *session = &postgres->session;
    TRY(session_open(context, place, session));
    session->verb = direction == TABLE_INPUT ? "read" : "write";
    /* Two URLs that differ in the search path mean different tables. */
    TRY(session_run(session,
                    "SELECT concat_ws(' ', extract(epoch FROM pg_postmaster_start_time()), "
                    "current_database(), current_user, current_schemas(false))",
                    NULL));
    postgres->base.identity = g_strdup(session->pq.PQgetvalue(session->result, 0, 0));
    return STATUS_OK;
}

const DatabaseMethods DATABASE_POSTGRES = {
    .schemes = {"postgresql://", "postgres://"},
    .open = open_postgres,
    .describe = describe,
    .copy_out = copy_out,
    .count_rows = count_rows,
    .replace = replace,
    .prepare = prepare,
    .commit = commit,
    .close = close_postgres,
};
