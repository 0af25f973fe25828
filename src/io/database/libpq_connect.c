/* Connects a session within the run's limits.
 *
 * libpq leaves connect_timeout to callers who poll, and cannot be told to go on to its next host.
 * So after a host's time is up, connecting starts again with the others. */
#include "io/database/libpq.h"

#include <poll.h>

enum { CONNECT_SECONDS = 30 };

/* The options that are lists, with an entry for each host. One port may serve all. */
static const char *const HOST_KEYS[] = {"host", "hostaddr", "port"};
enum { HOST_NAME, HOST_ADDRESS, HOST_PORT, HOST_KEY_COUNT };

static const char *option_value(const PQconninfoOption *options, const char *key) {
    while (options->keyword && strcmp(options->keyword, key) != 0) {
        options++;
    }
    return options->keyword && options->val ? options->val : "";
}

static Status start(PostgresSession *session, const char *const *keys, const char *const *values,
                    int expands_url) {
    session->pq.PQfinish(session->connection);
    session->connection = session->pq.PQconnectStartParams(keys, values, expands_url);
    if (!session->connection) {
        memory_mark_denied(session->context->memory);
        return STATUS_LIMIT;
    }
    session->pq.PQsetNoticeReceiver(session->connection, session_receive_notice, session);
    return STATUS_OK;
}

/* The URL overrides what stands before it. Keepalives notice a silent peer in two minutes. */
static Status start_with_url(PostgresSession *session, const char *url) {
    const char *const keys[] = {"fallback_application_name",
                                "keepalives_idle",
                                "keepalives_interval",
                                "keepalives_count",
                                "dbname",
                                "client_encoding",
                                NULL};
    const char *const values[] = {"stratal", "60", "10", "6", url, "UTF8", NULL};
    return start(session, keys, values, 1);
}

static char *describe_host(const PostgresSession *session) {
    const Libpq *pq = &session->pq;
    return g_strjoin(" ", pq->PQhost(session->connection), pq->PQhostaddr(session->connection),
                     pq->PQport(session->connection), NULL);
}

/* Polls until the connection is made or has failed, or one host has had its time. */
static Status await_connection(PostgresSession *session, int64_t seconds, bool *is_late) {
    const Libpq *pq = &session->pq;
    g_autofree char *host = NULL;
    int64_t deadline = 0;
    PostgresPollingStatusType step = PGRES_POLLING_WRITING;
    *is_late = false;
    while (step != PGRES_POLLING_OK && pq->PQstatus(session->connection) != CONNECTION_BAD &&
           !*is_late) {
        char *current = describe_host(session);
        if (g_strcmp0(host, current) != 0) {
            deadline = g_get_monotonic_time() + seconds * G_USEC_PER_SEC;
        }
        g_free(host);
        host = current;
        bool ready;
        TRY(descriptor_wait(session->context, pq->PQsocket(session->connection),
                            step == PGRES_POLLING_READING ? POLLIN : POLLOUT, &ready));
        step = ready ? pq->PQconnectPoll(session->connection) : step;
        *is_late = !ready && g_get_monotonic_time() > deadline;
    }
    return STATUS_OK;
}

/* An entry that is empty or missing stands for a default, which may be anything. */
static bool entry_may_be(GStrv list, guint index, const char *current) {
    return index >= g_strv_length(list) || list[index][0] == '\0' ||
           strcmp(list[index], current) == 0;
}

/* The place in the lists of the host that is being tried, or `count`. */
static guint find_current_host(const PostgresSession *session, GStrv *lists, guint count) {
    const Libpq *pq = &session->pq;
    const PGconn *connection = session->connection;
    guint index = 0;
    while (index < count &&
           !(entry_may_be(lists[HOST_NAME], index, pq->PQhost(connection)) &&
             entry_may_be(lists[HOST_ADDRESS], index, pq->PQhostaddr(connection)) &&
             entry_may_be(lists[HOST_PORT], index, pq->PQport(connection)))) {
        index++;
    }
    return index;
}

static char *join_without(GStrv list, guint count, guint left_out) {
    g_autoptr(GPtrArray) kept = g_ptr_array_new();
    for (guint i = 0; list[i]; i++) {
        if (i != left_out || g_strv_length(list) != count) {
            g_ptr_array_add(kept, list[i]);
        }
    }
    g_ptr_array_add(kept, NULL);
    return g_strjoinv(",", (char **)kept->pdata);
}

static Status start_with_lists(PostgresSession *session, const PQconninfoOption *options,
                               char *const *lists) {
    g_autoptr(GPtrArray) keys = g_ptr_array_new();
    g_autoptr(GPtrArray) values = g_ptr_array_new();
    for (; options->keyword; options++) {
        char *value = options->val;
        for (unsigned i = 0; i < HOST_KEY_COUNT; i++) {
            value = strcmp(options->keyword, HOST_KEYS[i]) == 0 ? lists[i] : value;
        }
        g_ptr_array_add(keys, options->keyword);
        g_ptr_array_add(values, value);
    }
    g_ptr_array_add(keys, NULL);
    g_ptr_array_add(values, NULL);
    return start(session, (const char *const *)keys->pdata, (const char *const *)values->pdata, 0);
}

static Status start_without_current_host(PostgresSession *session,
                                         const PQconninfoOption *options) {
    GStrv lists[HOST_KEY_COUNT];
    char *rests[HOST_KEY_COUNT];
    for (unsigned i = 0; i < HOST_KEY_COUNT; i++) {
        lists[i] = g_strsplit(option_value(options, HOST_KEYS[i]), ",", -1);
    }
    guint count = MAX(g_strv_length(lists[HOST_NAME]), g_strv_length(lists[HOST_ADDRESS]));
    guint current = find_current_host(session, lists, count);
    for (unsigned i = 0; i < HOST_KEY_COUNT; i++) {
        rests[i] = join_without(lists[i], count, current);
    }
    Status status =
        count > 1 && current < count
            ? start_with_lists(session, options, rests)
            : session_fail(session, STATUS_IO, "the server does not answer", "check the URL");
    for (unsigned i = 0; i < HOST_KEY_COUNT; i++) {
        g_strfreev(lists[i]);
        g_free(rests[i]);
    }
    return status;
}

static Status try_hosts(PostgresSession *session, bool *is_late) {
    PQconninfoOption *options = session->pq.PQconninfo(session->connection);
    if (!options) {
        memory_mark_denied(session->context->memory);
        return STATUS_LIMIT;
    }
    int64_t seconds = g_ascii_strtoll(option_value(options, "connect_timeout"), NULL, 10);
    seconds = seconds > 0 ? MIN(seconds, INT32_MAX) : CONNECT_SECONDS;
    Status status = await_connection(session, seconds, is_late);
    if (status == STATUS_OK && *is_late) {
        status = start_without_current_host(session, options);
    }
    session->pq.PQconninfoFree(options);
    return status;
}

Status session_connect(PostgresSession *session, const char *url) {
    const Libpq *pq = &session->pq;
    TRY(start_with_url(session, url));
    for (bool is_late = true; is_late;) {
        TRY(try_hosts(session, &is_late));
    }
    if (pq->PQstatus(session->connection) == CONNECTION_OK &&
        pq->PQsetnonblocking(session->connection, 1) == 0) {
        return STATUS_OK;
    }
    if (url_is_tangled(url)) {
        return session_fail(session, STATUS_IO,
                            "the cause is withheld, as it could show the password",
                            "inside a user name or password write @ as %40, / as %2F and ? as %3F");
    }
    return session_fail(session, STATUS_IO, pq->PQerrorMessage(session->connection),
                        "check the URL and the server");
}
