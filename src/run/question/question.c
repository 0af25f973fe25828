#include "run/question/question.h"

#include <string.h>

#include "run/answer/rows.h"

bool holds_in_search(const void *search, Atom atom) {
    return search_holds(search, atom);
}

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
    Questions *questions = run->questions;
    if (questions->answer_number != run->answer_count) {
        questions_forget(run);
        questions->answer_number = run->answer_count;
    }
    if (!questions->view) {
        bool has_answer = run->answer_count && run->settings.search.enum_mode == ENUM_MODE_ANSWERS;
        TRY(view_new(run->evaluator, has_answer ? holds_in_search : NULL, run->search,
                     &questions->view));
    }
    *view = questions->view;
    return STATUS_OK;
}

static void word_limit(StratalRun *run, Messages *messages) {
    const char *phase = "answering the question";
    Context *context = run->context;
    if (atomic_load(&context->cancelled)) {
        g_string_truncate(messages->errors, 0);
    }
    if (!messages_word_interruption(messages, context, phase) &&
        (memory_is_spent(context->memory) || messages->errors->len == 0)) {
        size_t limit = run->settings.context.memory_limit;
        messages_word_memory(messages, limit ? limit : memory_limit(context->memory), phase);
    }
    atomic_store(&context->cancelled, false);
    memory_forget_refusals(context->memory);
}

StratalStatus question_ask(StratalRun *run, Question question, void *data) {
    Context *context = run->context;
    Diagnostics *diagnostics = context->diagnostics;
    int64_t deadline = context->deadline;
    if (!run->questions) {
        run->questions = g_new0(Questions, 1);
    }
    context->diagnostics = diagnostics_new(run->settings.context.strict);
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
    return (StratalStatus)status;
}

StratalStatus question_require_symbols(StratalRun *run) {
    if (run->settings.keep_symbols) {
        return STRATAL_OK;
    }
    g_string_assign(run->messages.errors, "error: this run drops its symbols, so it cannot answer "
                                          "questions; see stratal_run_set_keep_symbols");
    return STRATAL_BAD_PROGRAM;
}

StratalStatus question_require_answer(StratalRun *run) {
    StratalStatus status = run_require_answer(run);
    return status == STRATAL_OK ? question_require_symbols(run) : status;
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

static StratalStatus check_question(StratalRun *run, QuestionText check) {
    StratalStatus status = run->context ? STRATAL_OK : run_finish(run, run_start(run));
    if (status == STRATAL_OK) {
        StratalWarningHandler handler = run->messages.handler;
        run->messages.handler = NULL;
        status = question_ask(run, compile_only, &check);
        run->messages.handler = handler;
    }
    return status;
}

StratalStatus stratal_run_check_query(StratalRun *run, const char *body) {
    return check_question(run, (QuestionText){QUERY_BODY, body});
}

StratalStatus stratal_run_check_literal(StratalRun *run, const char *literal) {
    return check_question(run, (QuestionText){QUERY_LITERAL, literal});
}

static int compare_symbols(const void *left, const void *right) {
    const Symbol *a = *(const Symbol *const *)left;
    const Symbol *b = *(const Symbol *const *)right;
    int order = strcmp(a->name, b->name);
    order = order != 0 ? order : (int)a->arity - (int)b->arity;
    return order != 0 ? order : (int)a->is_negated - (int)b->is_negated;
}

static uint64_t count_rows(const StratalRun *run, SymbolId symbol) {
    uint64_t rows = evaluator_certain_count(run->evaluator, symbol);
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &count);
    for (size_t index = 0; index < count; index++) {
        for (Atom row = 0; blocks[index].symbol == symbol && row < blocks[index].rows.count;
             row++) {
            rows += search_holds(run->search, blocks[index].first_atom + row);
        }
    }
    return rows;
}

StratalStatus stratal_run_visit_symbols(StratalRun *run, StratalSymbolVisitor visitor, void *data) {
    StratalStatus status = question_require_answer(run);
    if (status != STRATAL_OK) {
        return status;
    }
    g_autoptr(GPtrArray) symbols = g_ptr_array_new();
    for (SymbolId id = 0; id < run->program->symbols.count; id++) {
        if (run_symbol(run, id)->role == ROLE_USER) {
            g_ptr_array_add(symbols, (void *)run_symbol(run, id));
        }
    }
    g_ptr_array_sort(symbols, compare_symbols);
    for (unsigned index = 0; index < symbols->len; index++) {
        const Symbol *symbol = symbols->pdata[index];
        g_autofree char *name = g_strconcat(symbol->is_negated ? "-" : "", symbol->name, NULL);
        if (!visitor(data, name, symbol->arity, symbol->is_function,
                     count_rows(run, (SymbolId)(symbol - run->program->symbols.items)))) {
            break;
        }
    }
    return STRATAL_OK;
}
