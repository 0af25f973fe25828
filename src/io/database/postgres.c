/* PostgreSQL servers as places of tables: the transaction, and reading through COPY. */
#include "io/database/postgres.h"

#include <assert.h>
#include <string.h>

/* Settings of the server or the role must not shorten floats, reorder dates or hide warnings. From
 * version 12 on, any extra digit asks for a float's shortest exact spelling. A server that watches
 * the connection ends even the query of a run that was killed. */
static const char SETTINGS[] =
    "SELECT set_config('DateStyle', 'ISO', true), set_config('client_min_messages', 'warning', "
    "true), set_config('extra_float_digits', (current_setting('server_version_num')::int >= "
    "120000)::int::text, true), CASE WHEN current_setting('client_connection_check_interval', "
    "true) = '0' AND version() LIKE '%linux%' THEN set_config('client_connection_check_interval', "
    "'1s', true) END";

char *postgres_quote_table(const char *table) {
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
        return postgres_quote_table(selection->table);
    }
    size_t length = strlen(selection->query);
    while (length > 0 && strchr("; \t\r\n", selection->query[length - 1])) {
        length--;
    }
    return g_strdup_printf("(%.*s\n) AS query", (int)length, selection->query);
}

PostgresSession *postgres_session_for(const Replacement *output) {
    PostgresSession *session = &((Postgres *)output->database)->session;
    session->subject = output->selection.label;
    return session;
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
    TRY(session_run(session, SETTINGS, NULL));
    return postgres->direction == TABLE_OUTPUT
               ? session_run(session, "SET CONSTRAINTS ALL DEFERRED", NULL)
               : STATUS_OK;
}

/* With row security off, the server refuses any query that a policy applies to, through whatever
 * views. A query that is refused for another reason fails again later. */
static Status try_without_row_security(PostgresSession *session, const char *sql, bool *succeeded) {
    TRY(session_run(session, "SAVEPOINT trial", NULL));
    TRY(session_run(session, "SET LOCAL row_security = off", NULL));
    TRY(session_try(session, sql, succeeded));
    return session_run(session, "ROLLBACK TO trial", NULL);
}

void postgres_warn_of_row_security(const Database *database, const Selection *selection) {
    diagnostics_classed_warning(database->context->diagnostics, WARNING_ROW_SECURITY,
                                selection->schema->location,
                                "%s: row security applies, and may hide rows; connect as a role "
                                "that it does not apply to, or give -W no-row-security if the "
                                "visible rows are the ones that are meant",
                                selection->label);
}

/* Leaves the columns' types in the session's result. */
static Status describe(Database *database, Selection *selection) {
    Postgres *postgres = (Postgres *)database;
    PostgresSession *session = &postgres->session;
    g_autofree char *source = quote_source(selection);
    session->subject = selection->label;
    TRY(begin(postgres));
    g_autofree char *sql = g_strconcat("SELECT * FROM ", source, " LIMIT 0", NULL);
    bool sees_all_rows = true;
    if (postgres->direction == TABLE_OUTPUT) {
        TRY(session_run(session, "SELECT to_regclass($1) IS NOT NULL", source));
        if (!session_truth(session, 0, 0)) {
            return STATUS_OK;
        }
    } else {
        TRY(try_without_row_security(session, sql, &sees_all_rows));
    }
    TRY(session_run(session, sql, NULL));
    if (!sees_all_rows) {
        postgres_warn_of_row_security(database, selection);
    }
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
                    "current_database()), concat_ws(' ', current_user, current_schemas(false))",
                    NULL));
    postgres->base.home = g_strdup(session_text(session, 0, 0));
    postgres->base.identity =
        g_strjoin(" ", postgres->base.home, session_text(session, 0, 1), NULL);
    return STATUS_OK;
}

const DatabaseMethods DATABASE_POSTGRES = {
    .schemes = {"postgresql://", "postgres://"},
    .open = open_postgres,
    .describe = describe,
    .copy_out = copy_out,
    .survey = postgres_survey,
    .count_rows = postgres_count_rows,
    .empty = postgres_empty,
    .fill = postgres_fill,
    .verify = postgres_verify,
    .prepare = prepare,
    .commit = commit,
    .close = close_postgres,
};
