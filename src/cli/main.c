/* The command line: an ordinary client of stratal.h. */
#include <errno.h>
#include <signal.h>
#include <string.h>

#include "cli/ask.h"
#include "cli/report.h"

enum {
    CLINGO_INTERRUPTED = 1,
    CLINGO_SATISFIABLE = 10,
    CLINGO_EXHAUSTED = 20,
    CLINGO_MEMORY = 33,
    CLINGO_ERROR = 65,
};

static bool is_solving(const Options *options) {
    return !options->check && options->form < 0 && !options->question && !options->help &&
           !options->version;
}

static bool is_timed_out(const Session *session) {
    double limit = session->options->time_limit;
    return limit > 0 && console_seconds(&session->console) >= limit;
}

static int clingo_exit_code(const Session *session, StratalStatus status) {
    int satisfiable = session->printer.found ? CLINGO_SATISFIABLE : 0;
    switch (status) {
    case STRATAL_OK:
        return satisfiable && stratal_run_is_exhausted(session->run)
                   ? CLINGO_SATISFIABLE + CLINGO_EXHAUSTED
                   : satisfiable;
    case STRATAL_INCONSISTENT:
        return CLINGO_EXHAUSTED;
    case STRATAL_LIMIT:
        return is_timed_out(session) ? satisfiable + CLINGO_INTERRUPTED : CLINGO_MEMORY;
    case STRATAL_BAD_PROGRAM:
    case STRATAL_BAD_DATA:
    case STRATAL_IO:
        break;
    }
    return CLINGO_ERROR;
}

static StratalStatus work(Session *session) {
    const Options *options = session->options;
    if (options->help) {
        options_print_help(session->console.out);
        return STRATAL_OK;
    }
    if (options->version) {
        g_string_append_printf(session->console.out, "stratal version %s\n", stratal_version());
        return STRATAL_OK;
    }
    session->message = report_check(options);
    if (session->message) {
        return STRATAL_IO;
    }
    StratalStatus status = session_prepare(session);
    if (status == STRATAL_OK) {
        status = options->question ? ask_session(session) : session_execute(session);
    }
    if (is_solving(options) && !session->printer.is_over) {
        printer_verdict(&session->printer, status, is_timed_out(session));
    }
    return status;
}

/* Sets the session's message to what the user should read, and gives the signal to die by. */
static int settle_message(Session *session, StratalStatus status) {
    int number = status == STRATAL_LIMIT ? supervisor_signal(&session->supervisor) : 0;
    if (number) {
        g_free(session->message);
        session->message = word_signal(number);
    } else if (!session->message) {
        session->message = g_strdup(status ? stratal_run_message(session->run) : "");
    }
    return status == STRATAL_IO && session->console.output_error == EPIPE ? SIGPIPE : number;
}

static void note_outcome(Session *session, StratalStatus status, int signal_number) {
    const Options *options = session->options;
    if (*session->message && signal_number != SIGPIPE) {
        console_note(&session->console, "%s", session->message);
    }
    if (status == STRATAL_INCONSISTENT && options->question != QUESTION_WHY_INCONSISTENT &&
        options->question != QUESTION_SHELL) {
        console_note(&session->console, "note: --why-inconsistent lists the conflicts in full");
    }
    if (status == STRATAL_LIMIT && !options->question && session_is_unproven(session)) {
        console_note(&session->console, "note: the last answer is the best so far, but unproven");
    }
    if (session->run && !options->quiet) {
        report_note_tables(&session->console, session->run);
    }
    if (session->run && options->statistics) {
        report_note_statistics(&session->console, session->run);
    }
}

/* Gives the exit status, or minus the signal to die by. */
static int conclude(Session *session, StratalStatus status) {
    console_flush(&session->console);
    status = status == STRATAL_OK ? session_check_output(session) : status;
    supervisor_spare(&session->supervisor);
    int signal_number = settle_message(session, status);
    note_outcome(session, status, signal_number);
    RunOutcome outcome = {signal_number ? 128 + signal_number : (int)status, session->message,
                          session->run};
    g_autofree char *failure = report_write(&session->console, outcome);
    if (failure && strcmp(failure, session->message) != 0) {
        console_note(&session->console, "%s", failure);
    }
    supervisor_stop(&session->supervisor);
    if (failure && status == STRATAL_OK) {
        /* Status 4 and a signal both promise that no table has changed. */
        bool is_stopped =
            atomic_load(&session->console.is_overdue) && !report_has_written_tables(session->run);
        status = is_stopped ? STRATAL_LIMIT : STRATAL_IO;
        signal_number = is_stopped ? supervisor_signal(&session->supervisor) : 0;
    }
    if (signal_number) {
        return -signal_number;
    }
    return session->options->clingo_exit_codes ? clingo_exit_code(session, status) : (int)status;
}

int main(int argc, char **argv) {
    Options options;
    g_autofree char *mistake = options_parse(&options, argc, argv);
    Session session = {.options = &options};
    console_init(&session.console, &options);
    session.printer = printer_new(&session.console);
    supervisor_start(&session.supervisor, &session.console);
    if (mistake) {
        session.message = g_strdup_printf("error: %s; see stratal --help", mistake);
    }
    int code = conclude(&session, mistake ? STRATAL_BAD_PROGRAM : work(&session));
    stratal_run_free(session.run);
    stratal_program_free(session.program);
    g_free(session.message);
    console_clear(&session.console);
    options_clear(&options);
    if (code < 0) {
        die_by_signal(-code);
    }
    return code;
}
