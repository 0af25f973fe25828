/* What the files for PostgreSQL share. */
#pragma once

#include "io/database/libpq.h"
#include "io/database/replacement.h"

typedef struct {
    Database base;
    PostgresSession session;
    TableDirection direction;
    bool has_begun;
} Postgres;

/* From the catalogue pg_type, where they never change. */
enum {
    OID_BOOL = 16,
    OID_BYTE_CHAR = 18,
    OID_NAME = 19,
    OID_INT8 = 20,
    OID_INT2 = 21,
    OID_INT4 = 23,
    OID_FLOAT4 = 700,
    OID_FLOAT8 = 701,
    OID_MONEY = 790,
    OID_PADDED_CHAR = 1042,
    OID_VARCHAR = 1043,
    OID_DATE = 1082,
    OID_TIME = 1083,
    OID_TIMESTAMP = 1114,
    OID_TIMESTAMPTZ = 1184,
    OID_INTERVAL = 1186,
    OID_TIMETZ = 1266,
    OID_NUMERIC = 1700,
};

/* "billing.bills" is a table in a schema. Free the result with g_free. */
char *postgres_quote_table(const char *table);

/* The output's session, whose failures then name the output. */
PostgresSession *postgres_session_for(const Replacement *output);

void postgres_warn_of_row_security(const Database *database, const Selection *selection);

/* As in DatabaseMethods. */
Status postgres_survey(Replacement *output);
Status postgres_count_rows(const Replacement *output, uint64_t *count);
Status postgres_empty(Replacement *output, const GPtrArray *all);
Status postgres_fill(Replacement *output, const Rows *rows, const ColumnProfile *profiles);
Status postgres_verify(Database *database, const GPtrArray *all);
