/* Runs the program for its answer sets, and writes its tables. */
#include "cli/session.h"

#include <assert.h>

#define TRY(call)                                                                                  \
    do {                                                                                           \
        StratalStatus try_status = (call);                                                         \
        if (try_status != STRATAL_OK) {                                                            \
            return try_status;                                                                     \
        }                                                                                          \
    } while (0)

StratalStatus session_check_output(Session *session) {
    int error = session->console.output_error;
    if (error && !session->message) {
        session->message =
            g_strdup_printf("error: cannot write to standard output: %s", g_strerror(error));
    }
    return error ? STRATAL_IO : STRATAL_OK;
}

static bool has_costs(const Session *session) {
    return stratal_run_cost_count(session->run) > 0;
}

bool session_is_unproven(const Session *session) {
    return session->run && has_costs(session) && !stratal_run_is_optimal(session->run);
}

static bool has_outputs(const Session *session) {
    return stratal_program_table_count(session->program, STRATAL_OUTPUT) > 0;
}

/* The way to the optimum counts only where a single optimum is sought and no table needs it. */
static bool wants_more(const Session *session) {
    const Options *options = session->options;
    if (session_is_unproven(session) &&
        (options->opt_mode == STRATAL_OPT_ALL_BEST || has_outputs(session))) {
        return true;
    }
    int64_t wanted = options->models >= 0 ? options->models : !has_costs(session);
    return wanted == 0 || session->printer.number < (uint64_t)wanted;
}

/* The first answer set's tables wait aside until the rest are listed, since that can still fail. */
static StratalStatus list_answers(Session *session) {
    bool is_staged = false;
    for (bool found = true; found;) {
        TRY(stratal_run_next(session->run, &found));
        if (found) {
            TRY(printer_answer(&session->printer));
            TRY(session_check_output(session));
        }
        if (!is_staged && !session_is_unproven(session)) {
            TRY(stratal_run_stage_tables(session->run));
            is_staged = true;
        }
        found = found && wants_more(session);
    }
    return STRATAL_OK;
}

static StratalStatus solve(Session *session) {
    TRY(stratal_run_check_outputs(session->run));
    StratalStatus status = list_answers(session);
    if (status == STRATAL_OK || status == STRATAL_LIMIT) {
        TRY(printer_last_answer(&session->printer));
    }
    TRY(status);
    /* Before the commit, so that a failure to print never follows new tables. */
    printer_verdict(&session->printer, STRATAL_OK, false);
    console_flush(&session->console);
    TRY(session_check_output(session));
    supervisor_spare(&session->supervisor);
    return stratal_run_commit_tables(session->run);
}

StratalStatus session_execute(Session *session) {
    assert(session->program && session->run);
    const Options *options = session->options;
    if (options->check) {
        return stratal_run_check(session->run);
    }
    if (options->form < 0) {
        return solve(session);
    }
    const char *text = NULL;
    StratalStatus status = stratal_run_describe(session->run, (StratalForm)options->form, &text);
    g_string_append(session->console.out, text);
    return status;
}
