#include "cli/ask.h"

#include <assert.h>
#include <limits.h>
#include <unistd.h>

#include "cli/grid.h"

AskStyle style_of(const Options *options) {
    int format = options->format == FORMAT_JSON ? STRATAL_EXPLANATION_JSON : options->why_format;
    return (AskStyle){format, options->why_depth, options->why_width, 0};
}

static bool is_stopped(void *supervisor) {
    return supervisor_is_interrupted(supervisor);
}

static StratalStatus fail(Session *session, StratalStatus status, const char *message) {
    g_free(session->message);
    session->message = g_strdup(message);
    return status;
}

static StratalStatus query(Session *session, const AskStyle *style, const char *body) {
    Grid grid = {&session->console, NULL, (size_t)style->most_rows, is_stopped,
                 &session->supervisor};
    StratalStatus status = stratal_run_query(session->run, body, &grid.table);
    if (status != STRATAL_OK) {
        return fail(session, status, stratal_run_message(session->run));
    }
    GridStyle plain = isatty(STDOUT_FILENO) ? GRID_ALIGNED : GRID_CSV;
    bool is_whole =
        session->options->format == FORMAT_NONE ||
        grid_print(&grid, style->format == STRATAL_EXPLANATION_JSON ? GRID_JSON : plain);
    stratal_table_free(grid.table);
    if (is_whole || session->console.output_error) {
        return STRATAL_OK;
    }
    return fail(session, STRATAL_LIMIT,
                is_stopped(&session->supervisor)
                    ? "error: cancelled while printing the rows"
                    : "error: a term is too long to print; leave its column out with `_`");
}

static StratalStatus explain(Session *session, const AskStyle *style, QuestionKind kind,
                             const char *literal) {
    unsigned depth = (unsigned)MIN(style->depth, UINT_MAX);
    unsigned width = (unsigned)MIN(style->width, UINT_MAX);
    StratalRun *run = session->run;
    StratalExplanation *explanation = NULL;
    StratalStatus status;
    if (kind == QUESTION_WHY_INCONSISTENT) {
        status = stratal_run_why_inconsistent(run, depth, width, &explanation);
    } else {
        status = (kind == QUESTION_WHY ? stratal_run_why : stratal_run_why_not)(
            run, literal, depth, width, &explanation);
    }
    if (status != STRATAL_OK) {
        return fail(session, status, stratal_run_message(run));
    }
    if (session->options->format != FORMAT_NONE) {
        g_string_append(
            session->console.out,
            stratal_explanation_text(explanation, (StratalExplanationFormat)style->format));
    }
    if (stratal_explanation_is_folded(explanation) && !session->options->quiet) {
        console_note(&session->console, "note: deeper reasons are folded; raise %s to see them",
                     session->options->question == QUESTION_SHELL ? "`depth`" : "--why-depth");
    }
    stratal_explanation_free(explanation);
    return STRATAL_OK;
}

StratalStatus ask_question(Session *session, const AskStyle *style, QuestionKind kind,
                           const char *text) {
    assert(kind != QUESTION_NONE && kind != QUESTION_SHELL);
    assert(text || kind == QUESTION_WHY_INCONSISTENT);
    StratalStatus status =
        kind == QUESTION_QUERY ? query(session, style, text) : explain(session, style, kind, text);
    console_flush(&session->console);
    return status == STRATAL_OK ? session_check_output(session) : status;
}

static StratalStatus check_question(Session *session) {
    const Options *options = session->options;
    if (!options->question_text) {
        return STRATAL_OK;
    }
    return (options->question == QUESTION_QUERY
                ? stratal_run_check_query
                : stratal_run_check_literal)(session->run, options->question_text);
}

static StratalStatus answer_once(Session *session, StratalStatus verdict) {
    const Options *options = session->options;
    AskStyle style = style_of(options);
    if (verdict == STRATAL_INCONSISTENT && options->question != QUESTION_WHY_INCONSISTENT) {
        return verdict;
    }
    StratalStatus status = ask_question(session, &style, options->question, options->question_text);
    if (status == STRATAL_OK && verdict == STRATAL_INCONSISTENT) {
        return fail(session, verdict, "error: there is no answer set");
    }
    if (status == STRATAL_OK && options->question_text && !options->quiet &&
        !stratal_run_is_exhausted(session->run)) {
        console_note(&session->console, "note: this is about the first answer set, and there may "
                                        "be others; see --enum-mode");
    }
    return status;
}

/* A question replaces nobody's bills, unless the command says where tables go. */
StratalStatus ask_session(Session *session) {
    bool writes = options_name_outputs(session->options);
    StratalStatus status = check_question(session);
    if (status != STRATAL_OK || session->options->check) {
        return status == STRATAL_OK ? stratal_run_check(session->run) : status;
    }
    status = writes ? stratal_run_check_outputs(session->run) : STRATAL_OK;
    status = status == STRATAL_OK ? stratal_run_solve(session->run) : status;
    if (status != STRATAL_OK && status != STRATAL_INCONSISTENT) {
        return status;
    }
    session->printer.found = status == STRATAL_OK;
    if (session->options->question == QUESTION_SHELL) {
        return shell_converse(session, status);
    }
    status = answer_once(session, status);
    if (status != STRATAL_OK || !writes) {
        return status;
    }
    status = stratal_run_stage_tables(session->run);
    supervisor_spare(&session->supervisor);
    return status == STRATAL_OK ? stratal_run_commit_tables(session->run) : status;
}
