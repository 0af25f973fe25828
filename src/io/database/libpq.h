/* A PostgreSQL session whose every wait obeys the run's limits. libpq and what it needs take some
 * 8 ms to load, longer than a small run, so it is loaded only when a session starts. */
#pragma once

#include <libpq-fe.h>

#include "io/file/file.h"
#include "io/library.h"
#include "io/place.h"

/* clang-format off */
#define LIBPQ_FUNCTIONS(X) \
    X(PQcancel) X(PQclear) X(PQconnectPoll) X(PQconnectStartParams) \
    X(PQconninfo) X(PQconninfoFree) X(PQconninfoParse) X(PQconsumeInput) \
    X(PQerrorMessage) X(PQfinish) X(PQflush) X(PQfmod) \
    X(PQfname) X(PQfreeCancel) X(PQfreemem) X(PQftype) \
    X(PQgetCancel) X(PQgetCopyData) X(PQgetResult) X(PQgetvalue) \
    X(PQhost) X(PQhostaddr) X(PQisBusy) X(PQnfields) \
    X(PQntuples) X(PQparameterStatus) X(PQport) X(PQputCopyData) \
    X(PQputCopyEnd) X(PQresultErrorField) X(PQresultStatus) X(PQsendQueryParams) \
    X(PQsetNoticeReceiver) X(PQsetnonblocking) X(PQsocket) X(PQstatus)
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
    unsigned warning_count; /* of those that the server has sent */
} PostgresSession;

/* The session must not move, and must be closed even after a failure. */
MUST_CHECK Status session_open(Context *context, const Place *place, PostgresSession *session);
void session_close(PostgresSession *session);

/* Runs one statement, or starts a COPY. `parameter` is $1, or NULL for none. */
MUST_CHECK Status session_run(PostgresSession *session, const char *sql, const char *parameter);
MUST_CHECK Status session_run_formatted(PostgresSession *session, const char *format, ...)
    G_GNUC_PRINTF(2, 3);

/* Runs a statement whose failure is an answer, and no error. */
MUST_CHECK Status session_try(PostgresSession *session, const char *sql, bool *succeeded);

/* The last statement's rows. */

static inline int session_row_count(const PostgresSession *session) {
    return session->pq.PQntuples(session->result);
}

static inline const char *session_text(const PostgresSession *session, int row, int column) {
    const char *text = session->pq.PQgetvalue(session->result, row, column);
    return text ? text : "";
}

static inline bool session_truth(const PostgresSession *session, int row, int column) {
    return session_text(session, row, column)[0] == 't';
}

static inline uint64_t session_count(const PostgresSession *session, int row, int column) {
    return g_ascii_strtoull(session_text(session, row, column), NULL, 10);
}

/* Appends all that a COPY TO STDOUT sends. */
MUST_CHECK Status session_receive(PostgresSession *session, File *file);

/* Feeds a COPY FROM STDIN, as a TextSink, and ends it. */
MUST_CHECK Status session_send(void *session, Text text);
MUST_CHECK Status session_end_sending(PostgresSession *session);

/* The rest joins libpq.c and libpq_connect.c. */

MUST_CHECK Status session_connect(PostgresSession *session, const char *url);
Status session_fail(const PostgresSession *session, Status status, const char *cause,
                    const char *mend);
void session_receive_notice(void *session, const PGresult *notice);
