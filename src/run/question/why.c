#include "run/question/why.h"

#include <assert.h>

#include "run/load/sources.h"
#include "run/question/query.h"

/* What was asked, and the explanation that is being made. */
typedef struct {
    const char *literal;
    bool expects_truth;
    Folding folding;
    StratalExplanation *made;
} WhyRequest;

void why_free(StratalExplanation *explanation) {
    arena_clear(&explanation->tree.arena);
    g_string_free(explanation->text, TRUE);
    run_release(explanation->run);
    g_free(explanation);
}

bool why_is_folded(const StratalExplanation *explanation) {
    return explanation_is_folded(&explanation->tree);
}

const char *why_text(StratalExplanation *explanation, ExplanationFormat format) {
    g_string_truncate(explanation->text, 0);
    explanation_print(&explanation->tree, format, explanation->text);
    return explanation->text->str;
}

static Status ask(StratalRun *run, Question question, WhyRequest request,
                  StratalExplanation **explanation) {
    Folding *folding = &request.folding;
    folding->depth = folding->depth ? folding->depth : DEFAULT_FOLDING.depth;
    folding->width = folding->width ? folding->width : DEFAULT_FOLDING.width;
    request.made = g_new(StratalExplanation, 1);
    *request.made = (StratalExplanation){.run = run_retain(run),
                                         .tree.arena.memory = run->context->memory,
                                         .text = g_string_new(NULL)};
    Status status = question_ask(run, question, &request);
    if (status == STATUS_OK) {
        *explanation = request.made;
    } else {
        why_free(request.made);
    }
    return status;
}

/* The explainer of question_view; it is the run's. */
static Status open_explainer(StratalRun *run, Explainer **explainer) {
    Questions *questions = run->questions;
    AnswerSetView *view = NULL;
    TRY(question_view(run, &view));
    if (!questions->explainer) {
        TRY(explainer_new(view, source_hooks(run), &questions->explainer));
    }
    *explainer = questions->explainer;
    return run->answer_count ? explainer_take_support(*explainer, run->search) : STATUS_OK;
}

/* The arguments are terms like any others, which may read functions. */
static Status compute_row(StratalRun *run, const CompiledQuery *query, LiteralQuestion *question) {
    Rows given;
    Status status = query_answer(run, query, &given);
    if (status == STATUS_OK && given.count != 1) {
        status = diagnostics_error(run->context->diagnostics, STATUS_PROGRAM,
                                   query->program.symbols.items[query->result].location,
                                   "an argument here has %s; ask about that argument itself",
                                   given.count == 0 ? "no value" : "several values");
    }
    question->symbol = query->subject;
    question->is_denied = query->is_denied;
    unsigned width = symbol_width(run_symbol(run, query->subject));
    for (unsigned column = 0, next = 0; status == STATUS_OK && column < width; column++) {
        question->row[column] = query->is_open[column] ? VALUE_UNDEFINED : given.columns[next++][0];
    }
    rows_free(&given);
    return status;
}

static Status read_literal(StratalRun *run, const char *literal, LiteralQuestion *question) {
    CompiledQuery query;
    Status status = query_compile(run->context, run->program, QUERY_LITERAL, literal, &query);
    if (status == STATUS_OK) {
        status = compute_row(run, &query, question);
    }
    query_free(&query);
    return status;
}

static Status answer_literal(StratalRun *run, void *data) {
    const WhyRequest *request = data;
    StratalExplanation *made = request->made;
    LiteralQuestion question = {.expects_truth = request->expects_truth,
                                .folding = request->folding};
    TRY(read_literal(run, request->literal, &question));
    const SearchOptions *options = &run->settings.search;
    if (options->enum_mode != ENUM_MODE_ANSWERS &&
        evaluator_residue(run->evaluator)->atom_count > 0) {
        return explain_consequence(run->context, run->evaluator, options, source_hooks(run),
                                   &question, &made->tree, &made->holds);
    }
    Explainer *explainer = NULL;
    TRY(open_explainer(run, &explainer));
    return explain_literal(explainer, &question, &made->tree, &made->holds);
}

Status why_ask(StratalRun *run, const char *literal, Folding folding,
               StratalExplanation **explanation) {
    assert(run_has_answer(run));
    WhyRequest request = {.literal = literal, .expects_truth = true, .folding = folding};
    return ask(run, answer_literal, request, explanation);
}

Status why_not_ask(StratalRun *run, const char *literal, Folding folding,
                   StratalExplanation **explanation) {
    assert(run_has_answer(run));
    WhyRequest request = {.literal = literal, .expects_truth = false, .folding = folding};
    return ask(run, answer_literal, request, explanation);
}

static Status answer_inconsistency(StratalRun *run, void *data) {
    const WhyRequest *request = data;
    StratalExplanation *made = request->made;
    made->holds = run_has_answer(run);
    if (made->holds) {
        return explain_consistency(&made->tree);
    }
    if (!run->search && !run->questions->is_past_conflicts) {
        questions_forget(run);
        TRY(evaluator_run_past_conflicts(run->evaluator));
        run->questions->is_past_conflicts = true;
    }
    Explainer *explainer = NULL;
    TRY(open_explainer(run, &explainer));
    return explain_inconsistency(explainer, run->search ? FOUND_BY_SEARCH : FOUND_BY_EVALUATION,
                                 request->folding, &made->tree);
}

Status why_inconsistent_ask(StratalRun *run, Folding folding, StratalExplanation **explanation) {
    assert(run_has_answer(run) || run->failure == STATUS_INCONSISTENT);
    return ask(run, answer_inconsistency, (WhyRequest){.folding = folding}, explanation);
}
