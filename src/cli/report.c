#include "cli/report.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/json.h"

/* A JSON object that is being filled. */
typedef struct {
    GString *out;
    StratalDirection direction;
    size_t members;
    const StratalRun *run; /* for the members that are tables */
    const char *table;     /* for those that are its symbols */
} Members;

static void open_member(Members *members, const char *name) {
    g_string_append(members->out, members->members++ ? ",\n    " : "\n    ");
    json_append_string(members->out, name);
    g_string_append(members->out, ": ");
}

static void close_members(const Members *members) {
    g_string_append(members->out, members->members ? "\n  }" : "}");
}

static bool add_symbol(void *data, const char *table, const char *symbol, uint64_t facts,
                       uint64_t merged, uint64_t empty, uint64_t filtered) {
    Members *members = data;
    if (strcmp(table, members->table) == 0) {
        g_string_append(members->out, members->members++ ? ",\n      " : "\n      ");
        json_append_string(members->out, symbol);
        g_string_append_printf(members->out,
                               ": {\"facts\": %" PRIu64 ", \"merged\": %" PRIu64
                               ", \"empty\": %" PRIu64 ", \"filtered\": %" PRIu64 "}",
                               facts, merged, empty, filtered);
    }
    return true;
}

static bool add_table(void *data, StratalDirection direction, const char *table, const char *place,
                      uint64_t rows, uint64_t rejected) {
    Members *members = data;
    if (direction == members->direction) {
        open_member(members, table);
        json_append_string(g_string_append(members->out, "{\"place\": "), place);
        g_string_append_printf(members->out, ", \"rows\": %" PRIu64, rows);
        if (direction == STRATAL_INPUT) {
            g_string_append_printf(members->out, ", \"rejects\": %" PRIu64, rejected);
            Members symbols = {g_string_append(members->out, ", \"symbols\": {"), .table = table};
            stratal_run_visit_row_counts(members->run, add_symbol, &symbols);
            g_string_append(members->out, symbols.members ? "\n    }" : "}");
        }
        g_string_append_c(members->out, '}');
    }
    return true;
}

static bool add_time(void *data, const char *name, double value, const char *unit) {
    (void)unit;
    Members *members = data;
    if (g_str_has_prefix(name, "time ")) {
        open_member(members, name + strlen("time "));
        g_string_append_printf(members->out, "%.3f", value);
    }
    return true;
}

static bool add_statistic(void *data, const char *name, double value, const char *unit) {
    Members *members = data;
    if (!g_str_has_prefix(name, "time ")) {
        open_member(members, name);
        g_string_append_printf(members->out, "%.*f", strcmp(unit, "s") == 0 ? 3 : 0, value);
    }
    return true;
}

static void add_tables(GString *out, const StratalRun *run, StratalDirection direction) {
    g_string_append_printf(out, ",\n  \"%s\": {",
                           direction == STRATAL_OUTPUT ? "outputs" : "inputs");
    Members tables = {out, direction, 0, run};
    if (run) {
        stratal_run_visit_table_counts(run, add_table, &tables);
    }
    close_members(&tables);
}

static void add_figures(GString *out, const StratalRun *run, double seconds) {
    add_tables(out, run, STRATAL_INPUT);
    add_tables(out, run, STRATAL_OUTPUT);
    Members times = {.out = g_string_append(out, ",\n  \"times\": {")};
    open_member(&times, "total");
    g_string_append_printf(out, "%.3f", seconds);
    if (run) {
        stratal_run_visit_statistics(run, add_time, &times);
    }
    close_members(&times);
    Members statistics = {.out = g_string_append(out, ",\n  \"statistics\": {")};
    if (run) {
        stratal_run_visit_statistics(run, add_statistic, &statistics);
    }
    close_members(&statistics);
}

static const char *word_result(int status) {
    static const char *const results[] = {
        [STRATAL_OK] = "ok",
        [STRATAL_INCONSISTENT] = "no answer set",
        [STRATAL_BAD_PROGRAM] = "bad program",
        [STRATAL_BAD_DATA] = "bad data",
        [STRATAL_LIMIT] = "limit",
        [STRATAL_IO] = "io error",
    };
    bool is_signal = status > 128;
    assert(is_signal || (size_t)status < G_N_ELEMENTS(results));
    return is_signal ? "interrupted" : results[status];
}

static void compose(Console *console, RunOutcome outcome, GString *out) {
    double seconds = console_seconds(console);
    time_t began = time(NULL) - (time_t)seconds;
    char started[32];
    strftime(started, sizeof started, "%FT%TZ", gmtime_r(&began, &(struct tm){0}));
    g_string_append_printf(out,
                           "{\n  \"version\": \"%s\",\n  \"started\": \"%s\",\n  \"status\": %d,\n"
                           "  \"result\": \"%s\",\n  \"message\": ",
                           stratal_version(), started, outcome.status, word_result(outcome.status));
    json_append_string(out, outcome.message);
    g_string_append(out, ",\n  \"warnings\": ");
    pthread_mutex_lock(&console->lock);
    json_append_strings(out, console->warnings->pdata, console->warnings->len);
    pthread_mutex_unlock(&console->lock);
    add_figures(out, outcome.run, seconds);
    g_string_append(out, "\n}\n");
}

/* Renaming onto a link, a pipe or a device would replace it. */
static bool is_replaceable(const char *path) {
    struct stat file;
    return lstat(path, &file) != 0 || S_ISREG(file.st_mode);
}

static char *word_failure(const char *path, const char *cause) {
    return g_strdup_printf("error: cannot write the report %s: %s; give --report another file",
                           path, cause);
}

char *report_check(const Options *options) {
    const char *path = options->report;
    if (!path) {
        return NULL;
    }
    if (g_file_test(path, G_FILE_TEST_IS_DIR)) {
        return word_failure(path, g_strerror(EISDIR));
    }
    g_autofree char *folder = g_path_get_dirname(path);
    bool is_writable = !is_replaceable(path) || access(folder, W_OK | X_OK) == 0;
    return is_writable ? NULL : word_failure(path, g_strerror(errno));
}

static bool is_open_as(const char *path, int descriptor) {
    struct stat named;
    struct stat opened;
    return stat(path, &named) == 0 && fstat(descriptor, &opened) == 0 &&
           named.st_dev == opened.st_dev && named.st_ino == opened.st_ino;
}

/* A named pipe cannot be opened until it has a reader. Gives 0 or an errno. */
static int open_in_place(const Console *console, const char *path, int *descriptor) {
    while ((*descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NONBLOCK | O_CLOEXEC, 0666)) <
           0) {
        int error = errno;
        struct stat file;
        if (error != ENXIO || stat(path, &file) != 0 || !S_ISFIFO(file.st_mode)) {
            return error;
        }
        if (console_await_room(console, -1) == ETIMEDOUT) {
            return ETIMEDOUT;
        }
    }
    return 0;
}

/* Opening /dev/stdout anew would empty a log that it is redirected to. */
static int write_in_place(const Console *console, const char *path, const GString *text) {
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++) {
        if (is_open_as(path, stream)) {
            return console_send(console, stream, text->str, text->len);
        }
    }
    int descriptor;
    int error = open_in_place(console, path, &descriptor);
    if (error) {
        return error;
    }
    error = console_send(console, descriptor, text->str, text->len);
    return close(descriptor) != 0 && !error ? errno : error;
}

char *report_write(Console *console, RunOutcome outcome) {
    const char *path = console->options->report;
    if (!path) {
        return NULL;
    }
    g_autoptr(GString) text = g_string_new(NULL);
    compose(console, outcome, text);
    if (!is_replaceable(path)) {
        int error = write_in_place(console, path, text);
        if (error == ETIMEDOUT) {
            return word_failure(path, "nobody had read it when the time limit or a signal came");
        }
        return error ? word_failure(path, g_strerror(error)) : NULL;
    }
    g_autoptr(GError) error = NULL;
    return g_file_set_contents(path, text->str, (gssize)text->len, &error)
               ? NULL
               : word_failure(path, error->message);
}

static bool note_written(void *data, StratalDirection direction, G_GNUC_UNUSED const char *table,
                         G_GNUC_UNUSED const char *place, G_GNUC_UNUSED uint64_t rows,
                         G_GNUC_UNUSED uint64_t rejected) {
    *(bool *)data |= direction == STRATAL_OUTPUT;
    return true;
}

bool report_has_written_tables(const StratalRun *run) {
    bool has_written = false;
    if (run) {
        stratal_run_visit_table_counts(run, note_written, &has_written);
    }
    return has_written;
}

static bool note_table(void *data, StratalDirection direction, const char *table, const char *place,
                       uint64_t rows, uint64_t rejected) {
    (void)rejected;
    if (direction == STRATAL_OUTPUT) {
        console_note(data, "%s: %" PRIu64 " %s written to %s", table, rows,
                     rows == 1 ? "row" : "rows", place);
    }
    return true;
}

void report_note_tables(Console *console, const StratalRun *run) {
    stratal_run_visit_table_counts(run, note_table, console);
}

static bool note_statistic(void *data, const char *name, double value, const char *unit) {
    if (strcmp(unit, "bytes") == 0) {
        console_note(data, "%s: %.1f MiB", name, value / (1 << 20));
    } else {
        console_note(data, *unit ? "%s: %.3f s" : "%s: %.0f", name, value);
    }
    return true;
}

void report_note_statistics(Console *console, const StratalRun *run) {
    note_statistic(console, "time total", console_seconds(console), "s");
    stratal_run_visit_statistics(run, note_statistic, console);
}
