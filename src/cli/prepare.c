/* From the options to a run that is ready to start. */
#include <assert.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "cli/session.h"

enum { FIRST_READ_BYTES = 1 << 16 };

#define SHORTEST_LIMIT 1e-6

static double time_left(const Session *session) {
    double limit = session->options->time_limit;
    double left = limit - console_seconds(&session->console);
    return limit > 0 ? MAX(left, SHORTEST_LIMIT) : 0;
}

/* Gives 0, or an errno; EFBIG for more than `limit` bytes. */
static int read_all(int descriptor, size_t limit, char **text, size_t *length) {
    for (size_t capacity = 0;;) {
        if (*length == capacity) {
            capacity = MAX(capacity * 2, FIRST_READ_BYTES);
            char *grown = *length <= limit ? g_try_realloc(*text, capacity) : NULL;
            if (!grown) {
                return *length <= limit ? ENOMEM : EFBIG;
            }
            *text = grown;
        }
        ssize_t count = read(descriptor, *text + *length, capacity - *length);
        if (count == 0 || (count < 0 && errno != EINTR)) {
            return count ? errno : 0;
        }
        *length += count > 0 ? (size_t)count : 0;
    }
}

static StratalStatus add_standard_input(Session *session, StratalCompiler *compiler) {
    if (isatty(STDIN_FILENO)) {
        console_note(&session->console, "Type a program and end it with Ctrl-D, or see --help.");
    }
    size_t limit = session->options->memory_limit;
    if (!limit) {
        limit = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE) / 8;
    }
    g_autofree char *text = NULL;
    size_t length = 0;
    int error = read_all(STDIN_FILENO, limit, &text, &length);
    if (error == ENOMEM) {
        session->message =
            g_strdup("error: the system refused more memory while reading the program "
                     "from standard input; check `ulimit -v` and `ulimit -d`");
        return STRATAL_LIMIT;
    }
    if (error == EFBIG) {
        session->message = g_strdup("error: the memory limit was reached while reading the program "
                                    "from standard input; raise --memory-limit");
        return STRATAL_LIMIT;
    }
    if (error) {
        session->message =
            g_strdup_printf("error: cannot read standard input: %s", g_strerror(error));
        return STRATAL_IO;
    }
    stratal_compiler_add_text(compiler, "<stdin>", text, length);
    return STRATAL_OK;
}

static StratalStatus compile(Session *session, StratalCompiler *compiler) {
    const Options *options = session->options;
    for (unsigned index = 0; index < options->files->len; index++) {
        const char *file = options->files->pdata[index];
        if (strcmp(file, "-") != 0) {
            stratal_compiler_add_file(compiler, file);
            continue;
        }
        StratalStatus status = add_standard_input(session, compiler);
        if (status != STRATAL_OK) {
            return status;
        }
    }
    for (unsigned index = 0; index < options->constants->len; index++) {
        g_auto(GStrv) pair = g_strsplit(options->constants->pdata[index], "=", 2);
        stratal_compiler_set_constant(compiler, pair[0], pair[1]);
    }
    stratal_compiler_set_strict(compiler, options->strictness != STRICT_NONE);
    stratal_compiler_set_strict_all(compiler, options->strictness == STRICT_ALL);
    for (size_t index = 0; stratal_warning_class(index); index++) {
        if (options_exempt_warnings(options, stratal_warning_class(index))) {
            stratal_compiler_exempt_warnings(compiler, stratal_warning_class(index));
        }
    }
    stratal_compiler_set_memory_limit(compiler, options->memory_limit);
    stratal_compiler_set_time_limit(compiler, time_left(session));
    stratal_compiler_set_warning_handler(compiler, console_warn, &session->console);
    supervisor_watch(&session->supervisor, compiler, NULL);
    StratalStatus status = stratal_compiler_compile(compiler, &session->program);
    if (status != STRATAL_OK) {
        session->message = g_strdup(stratal_compiler_message(compiler));
    }
    return status;
}

static void set_places(const Options *options, StratalDirection direction, StratalRun *run) {
    if (options->places[direction]) {
        stratal_run_set_place(run, direction, options->places[direction]);
    }
    for (unsigned index = 0; index < options->bindings[direction]->len; index++) {
        g_auto(GStrv) pair = g_strsplit(options->bindings[direction]->pdata[index], "=", 2);
        assert(pair[0] && pair[1]);
        stratal_run_bind_table(run, direction, pair[0], pair[1]);
    }
}

static void set_tables(const Options *options, StratalRun *run) {
    set_places(options, STRATAL_INPUT, run);
    set_places(options, STRATAL_OUTPUT, run);
    for (unsigned index = 0; index < options->table_options->len; index++) {
        g_auto(GStrv) pair = g_strsplit(options->table_options->pdata[index], "=", 2);
        g_auto(GStrv) name = g_strsplit(pair[0], ".", 2);
        assert(name[0] && name[1] && pair[1]);
        stratal_run_set_table_option(run, name[0], name[1], pair[1]);
    }
}

static StratalRun *new_run(Session *session) {
    const Options *options = session->options;
    StratalRun *run = stratal_run_new(session->program);
    stratal_run_set_threads(run, (unsigned)options->threads);
    stratal_run_set_memory_limit(run, options->memory_limit);
    stratal_run_set_time_limit(run, time_left(session));
    stratal_run_set_strict(run, options->strictness != STRICT_NONE);
    stratal_run_set_strict_all(run, options->strictness == STRICT_ALL);
    for (size_t index = 0; stratal_warning_class(index); index++) {
        if (options_exempt_warnings(options, stratal_warning_class(index))) {
            stratal_run_exempt_warnings(run, stratal_warning_class(index));
        }
    }
    stratal_run_set_keep_symbols(run, options->question != QUESTION_NONE);
    stratal_run_set_enum_mode(run, (StratalEnumMode)options->enum_mode);
    stratal_run_set_cr_minimal(run, (StratalCrMinimal)options->cr_minimal);
    for (unsigned rest = options->turned_off; rest != 0; rest &= rest - 1) {
        stratal_run_turn_off(run, (StratalMechanism)__builtin_ctz(rest));
    }
    stratal_run_set_opt_mode(run, (StratalOptMode)options->opt_mode);
    stratal_run_set_project(run, options->project);
    stratal_run_set_warning_handler(run, console_warn, &session->console);
    if (!options->quiet && isatty(STDERR_FILENO)) {
        stratal_run_set_progress_handler(run, console_progress, &session->console);
    }
    set_tables(options, run);
    return run;
}

StratalStatus session_prepare(Session *session) {
    StratalCompiler *compiler = stratal_compiler_new();
    StratalStatus status = compile(session, compiler);
    if (status == STRATAL_OK) {
        session->run = session->printer.run = new_run(session);
    }
    supervisor_watch(&session->supervisor, NULL, session->run);
    stratal_compiler_free(compiler);
    return status;
}
