/* Sends an output's rows to PostgreSQL through COPY, once it is sure that they arrive unchanged. */
#include "io/database/postgres.h"

#include "base/value/timestamp.h"
#include "io/csv/rows.h"
#include "io/database/stored_type.h"
#include "io/write/writer.h"

/* The modifier of a string's or a number's type is this much more than what it says. */
enum { MODIFIER_BASE = 4, NAME_BYTES = 63, OFFSET_LENGTH = sizeof "+00:00:00" - 1 };

/* The modifier of numeric(p, s) says p << 16 | s, with 11 bits of signed scale. */
static int numeric_places(int modifier) {
    return modifier < MODIFIER_BASE ? STORED_UNLIMITED
                                    : (((modifier - MODIFIER_BASE) & 0x7ff) ^ 0x400) - 0x400;
}

/* An interval has its fields in the upper half, and all ones in the lower for no precision. */
static int second_places(int modifier) {
    return MIN(modifier & 0xffff, MICROSECOND_PLACES);
}

/* The server describes a domain by its base type. The places of money are found later. */
static StoredType stored_type_of(Oid type, int modifier) {
    int length = modifier < MODIFIER_BASE ? STORED_UNLIMITED : modifier - MODIFIER_BASE;
    switch (type) {
    case OID_INT2:
    case OID_INT4:
    case OID_INT8:
        return (StoredType){STORED_INTEGER};
    case OID_NUMERIC:
        return (StoredType){STORED_DECIMAL, numeric_places(modifier)};
    case OID_MONEY:
        return (StoredType){STORED_DECIMAL};
    case OID_FLOAT4:
        return (StoredType){STORED_FLOAT, sizeof(float)};
    case OID_FLOAT8:
        return (StoredType){STORED_FLOAT, sizeof(double)};
    case OID_VARCHAR:
        return (StoredType){length == STORED_UNLIMITED ? STORED_AS_GIVEN : STORED_CHARACTERS,
                            length};
    case OID_PADDED_CHAR:
        return (StoredType){STORED_PADDED, length};
    case OID_BYTE_CHAR:
        return (StoredType){STORED_BYTES, 1};
    case OID_NAME:
        return (StoredType){STORED_BYTES, NAME_BYTES};
    case OID_DATE:
        return (StoredType){STORED_DATE};
    case OID_TIMESTAMP:
        return (StoredType){STORED_TIMESTAMP, second_places(modifier)};
    case OID_TIMESTAMPTZ:
        return (StoredType){STORED_INSTANT, second_places(modifier)};
    case OID_TIME:
    case OID_TIMETZ:
    case OID_INTERVAL:
        return (StoredType){STORED_TIME, second_places(modifier)};
    default:
        return (StoredType){STORED_AS_GIVEN};
    }
}

/* The server's locale gives money its places and its decimal mark. The locale C has two places and
 * a point, so it stores the same amounts as any other with two. */
static Status settle_money(PostgresSession *session, int *places) {
    TRY(session_run(session,
                    "SELECT places, CASE WHEN places = 2 THEN set_config('lc_monetary', 'C', true) "
                    "END FROM scale(0::money::numeric) AS places",
                    NULL));
    *places = (int)session_count(session, 0, 0);
    return STATUS_OK;
}

static Status find_types(const Replacement *output, const char *table, StoredType *types) {
    PostgresSession *session = postgres_session_for(output);
    const unsigned width = output->schema.width;
    Oid oids[MAX_WIDTH];
    TRY(session_run_formatted(session, "SELECT * FROM %s LIMIT 0", table));
    for (unsigned i = 0; i < width; i++) {
        int position = (int)output->selection.positions[i];
        oids[i] = session->pq.PQftype(session->result, position);
        types[i] = stored_type_of(oids[i], session->pq.PQfmod(session->result, position));
    }
    for (unsigned i = 0; i < width; i++) {
        TRY(oids[i] == OID_MONEY ? settle_money(session, &types[i].size) : STATUS_OK);
    }
    return STATUS_OK;
}

/* A timestamp has no more than microseconds here, so finer ones become text. */
static Status create_table(const Replacement *output, const char *table,
                           const ColumnProfile *profiles) {
    const char *types[MAX_WIDTH];
    for (unsigned i = 0; i < output->schema.width; i++) {
        bool is_fine =
            profiles[i].type == COLUMN_TIMESTAMP && profiles[i].places > MICROSECOND_PLACES;
        types[i] = (is_fine ? COLUMN_STRING : profiles[i].type)->postgres_type;
    }
    g_autoptr(GString) columns = g_string_new(NULL);
    sql_append_columns(columns, &output->selection, types);
    return session_run_formatted(postgres_session_for(output), "CREATE TABLE %s (%s)", table,
                                 columns->str);
}

/* Gives a timestamp the offset of the output's zone, and leaves any other value alone. Of a time
 * that comes twice, the one in standard time is meant. */
static Status add_offset(const Replacement *output, unsigned column, Value *value) {
    Store *store = output->database->context->store;
    GTimeZone *zone = output->options->date_style.zone;
    Text text = value_is_string(*value) ? value_text(store, *value) : LITERAL("");
    Timestamp time;
    if (text.length < TIMESTAMP_LENGTH || !timestamp_parse(text, &time)) {
        return STATUS_OK;
    }
    int interval = zone ? g_time_zone_find_interval(zone, G_TIME_TYPE_STANDARD, time.seconds) : 0;
    if (interval < 0) {
        return stored_type_refuse(output, column, *value,
                                  "move it, as the clocks of the option `zone` skip that time; "
                                  "correct the time or the zone");
    }
    int offset = zone ? g_time_zone_get_offset(zone, interval) : 0;
    char zoned[TIMESTAMP_SIZE + OFFSET_LENGTH + 1];
    g_snprintf(zoned, sizeof zoned, "%.*s%c%02d:%02d:%02d", (int)text.length, text.bytes,
               offset < 0 ? '-' : '+', abs(offset) / 3600, abs(offset) / 60 % 60, abs(offset) % 60);
    return store_string(store, text_of(zoned), value);
}

/* Text that is not declared a timestamp is the server's to read, in its own zone. */
static void warn_of_session_zone(const Replacement *output, const Rows *rows, unsigned column) {
    PostgresSession *session = postgres_session_for(output);
    const Store *store = session->context->store;
    bool has_timestamp = false;
    for (size_t row = 0; row < rows->count && !has_timestamp; row++) {
        Value value = rows->columns[column][row];
        has_timestamp = value_is_string(value) && timestamp_is_plain(value_text(store, value));
    }
    const char *zone = session->pq.PQparameterStatus(session->connection, "TimeZone");
    if (has_timestamp && zone && !g_str_has_suffix(zone, "UTC") && !g_str_has_suffix(zone, "GMT")) {
        const Column *declared = &output->schema.columns[column];
        diagnostics_classed_warning(
            session->context->diagnostics, WARNING_TIME_ZONE, declared->location,
            "%s: the server takes the times in column %s for those of its own zone, %s; declare "
            "the column as timestamp if they are UTC, or name their zone with --set %s.zone=NAME",
            output->selection.label, declared->name, zone, output->schema.name);
    }
}

/* `own` has a list for each column, which is filled where the column's values must be changed. */
static Status prepare_columns(const Replacement *output, const char *table, const Rows *rows,
                              Rows *own, Value **columns) {
    StoredType types[MAX_WIDTH] = {0};
    TRY(find_types(output, table, types));
    for (unsigned i = 0; i < rows->width; i++) {
        TRY(stored_type_check(types[i], output, rows, i));
        if (types[i].kind != STORED_INSTANT) {
            continue;
        }
        if (output->schema.columns[i].type != COLUMN_TIMESTAMP &&
            !output->options->date_style.zone) {
            warn_of_session_zone(output, rows, i);
            continue;
        }
        for (size_t row = 0; row < rows->count; row++) {
            Value value = rows->columns[i][row];
            TRY(row % BATCH_ROWS == 0 ? context_poll(output->database->context) : STATUS_OK);
            TRY(add_offset(output, i, &value));
            TRY(rows_append_row(&own[i], &value));
        }
        columns[i] = own[i].columns[0];
    }
    return STATUS_OK;
}

static Status copy_in(const Replacement *output, const char *table, const Rows *rows) {
    PostgresSession *session = postgres_session_for(output);
    g_autoptr(GString) columns = g_string_new(NULL);
    sql_append_columns(columns, &output->selection, NULL);
    TRY(session_run_formatted(session, "COPY %s (%s) FROM STDIN (FORMAT csv)", table,
                              columns->str));
    Writing writing = {session->context, &output->schema, rows, .sink = session_send,
                       .data = session};
    TRY(CSV_ROWS_FORMAT.write(&writing));
    return session_end_sending(session);
}

Status postgres_fill(Replacement *output, const Rows *rows, const ColumnProfile *profiles) {
    g_autofree char *table = postgres_quote_table(output->selection.table);
    TRY(output->selection.names ? STATUS_OK : create_table(output, table, profiles));
    if (!output->selection.names || rows->count == 0) {
        return copy_in(output, table, rows);
    }
    Rows *own = rows_new_lists(output->database->context->memory, 1, rows->width);
    TRY_ALLOCATE(own);
    Value *columns[MAX_WIDTH];
    Rows sent = *rows;
    sent.columns = memcpy((void *)columns, (void *)rows->columns, rows->width * sizeof *columns);
    Status status = prepare_columns(output, table, rows, own, columns);
    status = status == STATUS_OK ? copy_in(output, table, &sent) : status;
    rows_free_lists(own, rows->width);
    return status;
}
