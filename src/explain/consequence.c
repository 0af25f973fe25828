/* Why a literal holds, or why it does not. */
#include "run/answer/rows.h"
#include "run/question/explanation.h"

/* The row that is asked about, with VALUE_UNDEFINED where it is left open. */
typedef struct {
    SymbolId symbol;
    Value row[MAX_WIDTH];
} Pattern;

/* The arguments are terms like any others, which may read functions. */
static Status compute_pattern(StratalRun *run, const CompiledQuery *query, Pattern *pattern) {
    Rows given;
    Status status = query_answer(run, query, &given);
    if (status == STATUS_OK && given.count != 1) {
        status = diagnostics_error(run->context->diagnostics, STATUS_PROGRAM,
                                   query->program.symbols.items[query->result].location,
                                   "an argument here has %s; ask about that argument itself",
                                   given.count == 0 ? "no value" : "several values");
    }
    pattern->symbol = query->subject;
    unsigned width = symbol_width(run_symbol(run, query->subject));
    for (unsigned column = 0, next = 0; status == STATUS_OK && column < width; column++) {
        pattern->row[column] = query->is_open[column] ? VALUE_UNDEFINED : given.columns[next++][0];
    }
    rows_free(&given);
    return status;
}

static bool matches(const Pattern *pattern, const Rows *rows, size_t row) {
    for (unsigned column = 0; column < rows->width; column++) {
        Value wanted = pattern->row[column];
        if (wanted != VALUE_UNDEFINED && wanted != rows->columns[column][row]) {
            return false;
        }
    }
    return true;
}

/* Costs below all others steer search to an answer set that bears the consequences out: one with
 * the pattern's rows if they are brave, and one without them unless they are cautious. */
static Status steer(StratalRun *run, const Pattern *pattern, GroundProgram *steered) {
    const GroundProgram *residue = evaluator_residue(run->evaluator);
    const SearchOptions *options = &run->settings.search;
    for (size_t i = 0; options->opt_mode != OPT_MODE_IGNORE && i < residue->costs.count; i++) {
        TRY(VECTOR_PUSH(steered->memory, &steered->costs, residue->costs.items[i]));
    }
    int64_t weight = options->enum_mode == ENUM_MODE_BRAVE ? -1 : 1;
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(run->evaluator, &count);
    for (const AtomBlock *block = blocks; count--; block++) {
        for (Atom row = 0; block->symbol == pattern->symbol && row < block->rows.count; row++) {
            Cost cost = {block->first_atom + row, weight, INT64_MIN};
            TRY(matches(pattern, &block->rows, row)
                    ? VECTOR_PUSH(steered->memory, &steered->costs, cost)
                    : STATUS_OK);
        }
    }
    return STATUS_OK;
}

/* All that explaining in an answer set of its own takes. */
typedef struct {
    GroundProgram steered; /* the residue's, but for its costs */
    Search *search;
    AnswerSetView *view;
    Explainer *explainer;
    Witness witness;
} Example;

static Status find_example(StratalRun *run, const Pattern *pattern, Example *example) {
    TRY(steer(run, pattern, &example->steered));
    SearchOptions options = {.cr_minimal = run->settings.search.cr_minimal};
    TRY(search_new(run->context, &example->steered, options, &example->search));
    for (bool found = true; found && !search_is_optimal(example->search);) {
        TRY(search_next(example->search, &found));
    }
    Witness *witness = &example->witness;
    TRY(search_support(example->search, &witness->support, &witness->support_count));
    TRY(view_new(run->evaluator, holds_in_search, example->search, &example->view));
    return explanation_open(example->view, witness, &example->explainer);
}

static Status explain_pattern(Explainer *explainer, const Pattern *pattern,
                              const Request *request) {
    return explain_row(explainer, pattern->symbol, pattern->row, request->folding,
                       &request->made->tree, &request->made->holds);
}

static Status explain_in_example(StratalRun *run, const Pattern *pattern, const Request *request) {
    Example example = {.steered = *evaluator_residue(run->evaluator), .witness.run = run};
    example.steered.costs.items = NULL;
    example.steered.costs.count = example.steered.costs.capacity = 0;
    Status status = find_example(run, pattern, &example);
    if (status == STATUS_OK) {
        status = explain_pattern(example.explainer, pattern, request);
    }
    g_clear_pointer(&example.explainer, explainer_free);
    view_free(example.view);
    search_free(example.search);
    VECTOR_FREE(run->context->memory, &example.steered.costs);
    return status;
}

static Status add_heading(Explanation *tree, const char *text) {
    Reason *former = tree->root;
    Reason *heading = NULL;
    TRY(explanation_add(tree, NULL, REASON_SUMMARY, text, &heading));
    reason_append(heading, former);
    return STATUS_OK;
}

static Status explain(StratalRun *run, const Pattern *pattern, const Request *request) {
    StratalExplanation *made = request->made;
    EnumMode mode = run->settings.search.enum_mode;
    if (mode == ENUM_MODE_ANSWERS || evaluator_residue(run->evaluator)->atom_count == 0) {
        Explainer *explainer = NULL;
        TRY(explanation_explainer(run, &explainer));
        return explain_pattern(explainer, pattern, request);
    }
    TRY(explain_in_example(run, pattern, request));
    if (made->holds == (mode == ENUM_MODE_BRAVE)) {
        return add_heading(&made->tree, made->holds ? "it holds in some answer set, such as this"
                                                    : "it fails in some answer set, such as this");
    }
    return add_heading(&made->tree, made->holds ? "it holds in every answer set, such as this"
                                                : "it fails in every answer set, such as this");
}

static Status answer(StratalRun *run, void *data) {
    const Request *request = data;
    CompiledQuery query;
    Pattern pattern;
    Status status =
        query_compile(run->context, run->program, QUERY_LITERAL, request->literal, &query);
    if (status == STATUS_OK) {
        status = compute_pattern(run, &query, &pattern);
    }
    bool is_denied = query.is_denied;
    query_free(&query);
    TRY(status);
    TRY(explain(run, &pattern, request));
    StratalExplanation *made = request->made;
    bool row_holds = made->holds;
    made->holds = row_holds != is_denied;
    if (made->holds == request->expects_truth) {
        return STATUS_OK;
    }
    return add_heading(&made->tree,
                       row_holds ? "in fact it does hold" : "in fact it does not hold");
}

static StratalStatus ask(StratalRun *run, Request request, StratalExplanation **explanation) {
    *explanation = NULL;
    StratalStatus status = question_require_answer(run);
    return status == STRATAL_OK ? explanation_ask(run, answer, request, explanation) : status;
}

StratalStatus stratal_run_why(StratalRun *run, const char *literal, unsigned depth, unsigned width,
                              StratalExplanation **explanation) {
    return ask(run, (Request){literal, true, {depth, width}}, explanation);
}

StratalStatus stratal_run_why_not(StratalRun *run, const char *literal, unsigned depth,
                                  unsigned width, StratalExplanation **explanation) {
    return ask(run, (Request){literal, false, {depth, width}}, explanation);
}
