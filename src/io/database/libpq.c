#include "io/database/libpq.h"

#include <poll.h>
#include <pthread.h>
#include <stdlib.h>

#include "base/bytes.h"

enum { CANCEL_SECONDS = 2, MOST_WARNINGS = 10, FLUSH_SIZE = 128 * 1024, SEND_SIZE = 1 << 20 };

Status session_fail(const PostgresSession *session, Status status, const char *cause,
                    const char *mend) {
    g_autoptr(GString) line = g_string_new(cause);
    g_string_replace(line, "\n\t", " ", 0);
    g_strdelimit(g_strchomp(line->str), "\n", ' ');
    return diagnostics_error(session->context->diagnostics, status, (Location){0},
                             "cannot %s %s: %s; %s", session->verb, session->subject, line->str,
                             mend);
}

static Status fail_connection(const PostgresSession *session) {
    return session_fail(session, STATUS_IO, session->pq.PQerrorMessage(session->connection),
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
        return session_fail(session, STATUS_DATA, cause,
                            "correct the data, or the table's definition");
    }
    return session_fail(session, STATUS_IO, cause,
                        g_str_has_prefix(state, "42")
                            ? "check the options `table` and `query`, and the user's grants"
                            : "see the server's log");
}

/* A trigger may warn about every row. */
void session_receive_notice(void *session, const PGresult *notice) {
    PostgresSession *receiver = session;
    const Libpq *pq = &receiver->pq;
    const char *severity = pq->PQresultErrorField(notice, PG_DIAG_SEVERITY_NONLOCALIZED);
    const char *message = pq->PQresultErrorField(notice, PG_DIAG_MESSAGE_PRIMARY);
    if (g_strcmp0(severity, "WARNING") != 0 || !message ||
        receiver->warning_count > MOST_WARNINGS) {
        return;
    }
    g_autofree char *line = g_strdelimit(g_strdup(message), "\r\n", ' ');
    bool is_shown = receiver->warning_count++ < MOST_WARNINGS;
    diagnostics_classed_warning(receiver->context->diagnostics, WARNING_SERVER_MESSAGE,
                                (Location){0}, "%s: the server warns%s%s; see the server's log",
                                receiver->subject, is_shown ? ": " : " of more",
                                is_shown ? line : "");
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
    return session_connect(session, place->address);
}

typedef struct {
    Libpq pq;
    PGcancel *cancel;
} CancelRequest;

static void *send_cancel_request(void *data) {
    CancelRequest *request = data;
    char ignored[256];
    request->pq.PQcancel(request->cancel, ignored, sizeof ignored);
    request->pq.PQfreeCancel(request->cancel);
    g_free(request);
    return NULL;
}

/* A busy server does not notice that its client has gone, and keeps its locks. Sending the request
 * blocks for as long as the server is silent, so a thread does it, which may be left behind. */
static void cancel_statement(const PostgresSession *session) {
    CancelRequest *request = g_new(CancelRequest, 1);
    *request = (CancelRequest){session->pq, session->pq.PQgetCancel(session->connection)};
    pthread_t sender;
    if (pthread_create(&sender, NULL, send_cancel_request, request) != 0) {
        send_cancel_request(request);
        return;
    }
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += CANCEL_SECONDS;
    if (pthread_timedjoin_np(sender, NULL, &deadline) != 0) {
        pthread_detach(sender);
    }
}

void session_close(PostgresSession *session) {
    if (session->connection) {
        session->pq.PQclear(session->result);
        session->pq.PQfinish(session->connection);
    }
}

/* Waits for the socket, and takes what has come. A run that is stopped cancels its statement. */
static Status exchange(PostgresSession *session, short events) {
    bool ready;
    Status status = descriptor_wait(session->context, session->pq.PQsocket(session->connection),
                                    events, &ready);
    if (status != STATUS_OK) {
        cancel_statement(session);
        return status;
    }
    return session->pq.PQconsumeInput(session->connection) ? STATUS_OK : fail_connection(session);
}

static Status flush(PostgresSession *session) {
    int pending;
    while ((pending = session->pq.PQflush(session->connection)) > 0) {
        TRY(exchange(session, POLLIN | POLLOUT));
    }
    return pending == 0 ? STATUS_OK : fail_connection(session);
}

/* Keeps the statement's last result. A COPY that has begun gives no further one yet, and nor does a
 * server that is closing the connection. */
static Status await_end(PostgresSession *session, bool *succeeded) {
    const Libpq *pq = &session->pq;
    TRY(flush(session));
    for (*succeeded = true;;) {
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
        *succeeded = status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK;
        const char *severity = pq->PQresultErrorField(result, PG_DIAG_SEVERITY_NONLOCALIZED);
        if (!*succeeded && g_strcmp0(severity, "ERROR") != 0) {
            return fail_statement(session);
        }
    }
}

static Status await_result(PostgresSession *session) {
    bool succeeded;
    TRY(await_end(session, &succeeded));
    return succeeded ? STATUS_OK : fail_statement(session);
}

/* The extended protocol takes one statement only, whatever the text holds. */
static Status send_statement(PostgresSession *session, const char *sql, const char *parameter) {
    bool is_sent = session->pq.PQsendQueryParams(session->connection, sql, parameter != NULL, NULL,
                                                 &parameter, NULL, NULL, 0);
    return is_sent ? STATUS_OK : fail_connection(session);
}

Status session_run(PostgresSession *session, const char *sql, const char *parameter) {
    TRY(send_statement(session, sql, parameter));
    return await_result(session);
}

Status session_run_formatted(PostgresSession *session, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *sql = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return session_run(session, sql, NULL);
}

Status session_try(PostgresSession *session, const char *sql, bool *succeeded) {
    TRY(send_statement(session, sql, NULL));
    return await_end(session, succeeded);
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
