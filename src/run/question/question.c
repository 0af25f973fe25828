#include "run/question/question.h"

#include <assert.h>

#include "run/answer/reported.h"

void questions_forget(StratalRun *run) {
    g_clear_pointer(&run->questions->explainer, explainer_free);
    g_clear_pointer(&run->questions->view, view_free);
}

void questions_free(StratalRun *run) {
    if (run->questions) {
        questions_forget(run);
        g_clear_pointer(&run->questions, g_free);
    }
}

Status question_view(StratalRun *run, AnswerSetView **view) {
    assert(run->evaluator && run->settings.keep_symbols);
    Questions *questions = run->questions;
    if (questions->answer_number != run->answer_count) {
        questions_forget(run);
        questions->answer_number = run->answer_count;
    }
    if (!questions->view) {
        TRY(reported_catch_up(run));
        bool has_answer = run->answer_count && run->settings.search.enum_mode == ENUM_MODE_ANSWERS;
        TRY(view_new(run->evaluator, has_answer ? holds_in_search : NULL, run->search,
                     &questions->view));
    }
    *view = questions->view;
    return STATUS_OK;
}

static void word_limit(StratalRun *run, Messages *messages) {
    if (atomic_load(&run->context->cancelled)) {
        g_string_truncate(messages->errors, 0);
    }
    run_word_limit(run, messages, "answering the question");
    memory_forget_refusals(run->context->memory);
}

Status question_ask(StratalRun *run, Question question, void *data) {
    assert(run->context);
    Context *context = run->context;
    Diagnostics *diagnostics = context->diagnostics;
    int64_t deadline = context->deadline;
    if (!run->questions) {
        run->questions = g_new0(Questions, 1);
    }
    context->diagnostics = diagnostics_new(run->settings.context.warnings);
    context->deadline = deadline_after(run->settings.time_limit);
    Status status = context_poll(context);
    status = status == STATUS_OK ? question(run, data) : status;

    g_autoptr(GString) errors = g_string_new(NULL);
    Messages messages = {run->messages.handler, run->messages.data, .errors = errors};
    status = messages_deliver(&messages, context->diagnostics, status);
    if (status == STATUS_LIMIT) {
        word_limit(run, &messages);
        questions_forget(run);
    }
    if (status != STATUS_OK) {
        g_string_assign(run->messages.errors, errors->str);
    }
    diagnostics_free(context->diagnostics);
    context->diagnostics = diagnostics;
    context->deadline = deadline;
    return status;
}

typedef struct {
    QueryKind kind;
    const char *text;
} QuestionText;

static Status compile_only(StratalRun *run, void *data) {
    const QuestionText *check = data;
    CompiledQuery query;
    Status status = query_compile(run->context, run->program, check->kind, check->text, &query);
    query_free(&query);
    return status;
}

Status question_check(StratalRun *run, QueryKind kind, const char *text) {
    TRY(run->context ? STATUS_OK : run_finish(run, run_start(run)));
    StratalWarningHandler handler = run->messages.handler;
    run->messages.handler = NULL;
    Status status = question_ask(run, compile_only, &(QuestionText){kind, text});
    run->messages.handler = handler;
    return status;
}
