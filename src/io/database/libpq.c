#include "io/database/libpq.h"

#include <poll.h>
#include <stdlib.h>

#include "base/bytes.h"

enum { CONNECT_SECONDS = 30, FLUSH_SIZE = 128 * 1024, SEND_SIZE = 1 << 20 };

static Status report(const PostgresSession *session, Status status, const char *cause,
                     const char *mend) {
    g_autoptr(GString) line = g_string_new(cause);
    g_string_replace(line, "\n\t", " ", 0);
    g_strdelimit(g_strchomp(line->str), "\n", ' ');
    return diagnostics_error(session->context->diagnostics, status, (Location){0},
                             "cannot %s %s: %s; %s", session->verb, session->subject, line->str,
                             mend);
}

static Status fail_connection(const PostgresSession *session) {
    return report(session, STATUS_IO, session->pq.PQerrorMessage(session->connection),
                  "the connection was lost; run again when the server is back");
}

static Status fail_statement(const PostgresSession *session) {
    const Libpq *pq = &session->pq;
    const char *state = pq->PQresultErrorField(session->result, PG_DIAG_SQLSTATE);
    const char *primary = pq->PQresultErrorField(session->result, PG_DIAG_MESSAGE_PRIMARY);
    const char *detail = pq->PQresultErrorField(session->result, PG_DIAG_MESSAGE_DETAIL);
    if (!state || !primary || pq->PQstatus(session->connection) == CONNECTION_BAD) {
        return fail_connection(session);
    }
    /* These classes of SQLSTATE are data exceptions and violated constraints. */
    bool is_data = g_str_has_prefix(state, "22") || g_str_has_prefix(state, "23");
    g_autofree char *cause =
        detail ? g_strdup_printf("%s (%s)", primary, detail) : g_strdup(primary);
    if (is_data) {
        return report(session, STATUS_DATA, cause, "correct the data, or the table's definition");
    }
    return report(session, STATUS_IO, cause,
                  g_str_has_prefix(state, "42")
                      ? "check the options `table` and `query`, and the user's grants"
                      : "see the server's log");
}

static void ignore_notice(void *data, const char *message) {
    (void)data;
    (void)message;
}

/* libpq leaves connect_timeout to callers who poll. */
static int64_t connect_deadline(const PostgresSession *session) {
    int64_t seconds = 0;
    PQconninfoOption *options = session->pq.PQconninfo(session->connection);
    for (const PQconninfoOption *option = options; option && option->keyword; option++) {
        if (option->val && strcmp(option->keyword, "connect_timeout") == 0) {
            seconds = CLAMP(g_ascii_strtoll(option->val, NULL, 10), 0, INT32_MAX);
        }
    }
    session->pq.PQconninfoFree(options);
    return g_get_monotonic_time() + (seconds > 0 ? seconds : CONNECT_SECONDS) * G_USEC_PER_SEC;
}

static Status finish_connecting(PostgresSession *session, const char *url) {
    const Libpq *pq = &session->pq;
    int64_t deadline = connect_deadline(session);
    PostgresPollingStatusType step = PGRES_POLLING_WRITING;
    while (step != PGRES_POLLING_OK && pq->PQstatus(session->connection) != CONNECTION_BAD) {
        bool ready;
        TRY(descriptor_wait(session->context, pq->PQsocket(session->connection),
                            step == PGRES_POLLING_READING ? POLLIN : POLLOUT, &ready));
        if (ready) {
            step = pq->PQconnectPoll(session->connection);
        } else if (g_get_monotonic_time() > deadline) {
            return report(session, STATUS_IO, "the server does not answer", "check the URL");
        }
    }
    if (step == PGRES_POLLING_OK && pq->PQsetnonblocking(session->connection, 1) == 0) {
        return STATUS_OK;
    }
    if (url_is_tangled(url)) {
        return report(session, STATUS_IO, "the cause is withheld, as it could show the password",
                      "inside a user name or password write @ as %40, / as %2F and ? as %3F");
    }
    return report(session, STATUS_IO, pq->PQerrorMessage(session->connection),
                  "check the URL and the server");
}

Status session_open(Context *context, const Place *place, PostgresSession *session) {
    *session = (PostgresSession){context, .verb = "connect to", .subject = place->label};
    const Libpq *pq = &session->pq;
    TRY(library_load(context, LIBRARY_PQ, LIBRARY_NAMES(LIBPQ_FUNCTIONS), &session->pq,
                     session->verb, session->subject));
    /* libpq's own words for a malformed URL quote it. */
    PQconninfoOption *parsed = pq->PQconninfoParse(place->address, NULL);
    if (!parsed) {
        return diagnostics_error(context->diagnostics, STATUS_IO, (Location){0},
                                 "a PostgreSQL URL is malformed; write postgresql://USER:PASSWORD@"
                                 "HOST:PORT/DATABASE, with signs in the password percent-encoded");
    }
    pq->PQconninfoFree(parsed);
    /* The URL overrides what stands before it. Keepalives notice a silent peer in two minutes. */
    const char *const keys[] = {"fallback_application_name",
                                "keepalives_idle",
                                "keepalives_interval",
                                "keepalives_count",
                                "dbname",
                                "client_encoding",
                                NULL};
    const char *const values[] = {"stratal", "60", "10", "6", place->address, "UTF8", NULL};
    session->connection = pq->PQconnectStartParams(keys, values, 1);
    if (!session->connection) {
        memory_mark_denied(context->memory);
        return STATUS_LIMIT;
    }
    pq->PQsetNoticeProcessor(session->connection, ignore_notice, NULL);
    return finish_connecting(session, place->address);
}

void session_close(PostgresSession *session) {
    if (session->connection) {
        session->pq.PQclear(session->result);
        session->pq.PQfinish(session->connection);
    }
}

/* Waits for the socket, and takes what has come. */
static Status exchange(PostgresSession *session, short events) {
    bool ready;
    TRY(descriptor_wait(session->context, session->pq.PQsocket(session->connection), events,
                        &ready));
    return session->pq.PQconsumeInput(session->connection) ? STATUS_OK : fail_connection(session);
}

static Status flush(PostgresSession *session) {
    int pending;
    while ((pending = session->pq.PQflush(session->connection)) > 0) {
        TRY(exchange(session, POLLIN | POLLOUT));
    }
    return pending == 0 ? STATUS_OK : fail_connection(session);
}

/* Keeps the statement's last result. A COPY that has begun gives no further one yet. */
static Status await_result(PostgresSession *session) {
    const Libpq *pq = &session->pq;
    TRY(flush(session));
    for (;;) {
        while (pq->PQisBusy(session->connection)) {
            TRY(exchange(session, POLLIN));
        }
        PGresult *result = pq->PQgetResult(session->connection);
        if (!result) {
            return STATUS_OK;
        }
        pq->PQclear(session->result);
        session->result = result;
        ExecStatusType status = pq->PQresultStatus(result);
        if (status == PGRES_COPY_IN || status == PGRES_COPY_OUT) {
            return STATUS_OK;
        }
        if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK) {
            return fail_statement(session);
        }
    }
}

/* The extended protocol takes one statement only, whatever the text holds. */
Status session_run(PostgresSession *session, const char *sql, const char *parameter) {
    if (!session->pq.PQsendQueryParams(session->connection, sql, parameter != NULL, NULL,
                                       &parameter, NULL, NULL, 0)) {
        return fail_connection(session);
    }
    return await_result(session);
}

static Status receive_rows(PostgresSession *session, Bytes *rows, File *file) {
    for (;;) {
        char *row;
        int length = session->pq.PQgetCopyData(session->connection, &row, 1);
        if (length > 0) {
            Status status =
                bytes_append(session->context->memory, rows, (Text){row, (size_t)length});
            session->pq.PQfreemem(row);
            TRY(status);
        } else if (length == 0) {
            TRY(exchange(session, POLLIN));
        }
        if (length < 0 || rows->count >= FLUSH_SIZE) {
            TRY(file_append(session->context, file, (Text){rows->items, rows->count}));
            rows->count = 0;
        }
        if (length < 0) {
            return length == -1 ? await_result(session) : fail_connection(session);
        }
    }
}

Status session_receive(PostgresSession *session, File *file) {
    Bytes rows = {0};
    Status status = receive_rows(session, &rows, file);
    VECTOR_FREE(session->context->memory, &rows);
    return status;
}

Status session_send(void *session, Text text) {
    PostgresSession *sender = session;
    while (text.length > 0) {
        size_t length = MIN(text.length, SEND_SIZE);
        if (sender->pq.PQputCopyData(sender->connection, text.bytes, (int)length) != 1) {
            return fail_connection(sender);
        }
        TRY(flush(sender));
        text = text_from(text, length);
    }
    return STATUS_OK;
}

Status session_end_sending(PostgresSession *session) {
    bool ended = session->pq.PQputCopyEnd(session->connection, NULL) == 1;
    return ended ? await_result(session) : fail_connection(session);
}
