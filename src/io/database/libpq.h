/* A PostgreSQL session whose every wait obeys the run's limits. libpq and what it needs take some
 * 8 ms to load, longer than a small run, so it is loaded only when a session starts. */
#pragma once

#include <libpq-fe.h>

#include "io/file/file.h"
#include "io/library.h"
#include "io/place.h"

/* clang-format off */
#define LIBPQ_FUNCTIONS(X) \
    X(PQclear) X(PQconnectPoll) X(PQconnectStartParams) X(PQconninfo) \
    X(PQconninfoFree) X(PQconninfoParse) X(PQconsumeInput) X(PQerrorMessage) \
    X(PQfinish) X(PQflush) X(PQfmod) X(PQfname) \
    X(PQfreemem) X(PQftype) X(PQgetCopyData) X(PQgetResult) \
    X(PQgetvalue) X(PQisBusy) X(PQnfields) X(PQntuples) \
    X(PQputCopyData) X(PQputCopyEnd) X(PQresultErrorField) X(PQresultStatus) \
    X(PQsendQueryParams) X(PQsetNoticeProcessor) X(PQsetnonblocking) X(PQsocket) \
    X(PQstatus)
/* clang-format on */

typedef struct {
    LIBPQ_FUNCTIONS(LIBRARY_POINTER)
} Libpq;

typedef struct {
    Context *context;
    Libpq pq;
    PGconn *connection;
    PGresult *result; /* of the last statement */
    const char *verb; /* failures say "cannot VERB SUBJECT" */
    const char *subject;
} PostgresSession;

/* The session must be closed even after a failure. */
MUST_CHECK Status session_open(Context *context, const Place *place, PostgresSession *session);
void session_close(PostgresSession *session);

/* Runs one statement, or starts a COPY. `parameter` is $1, or NULL for none. */
MUST_CHECK Status session_run(PostgresSession *session, const char *sql, const char *parameter);

/* Appends all that a COPY TO STDOUT sends. */
MUST_CHECK Status session_receive(PostgresSession *session, File *file);

/* Feeds a COPY FROM STDIN, as a TextSink, and ends it. */
MUST_CHECK Status session_send(void *session, Text text);
MUST_CHECK Status session_end_sending(PostgresSession *session);
