/* Explains a cautious or brave consequence by an example: one answer set that bears it out. */
#include <assert.h>

#include "explain/literal.h"

typedef struct {
    Context *context;
    Evaluator *evaluator;
    const SearchOptions *options;
    GroundProgram steered; /* the residue's, but for its costs */
    Search *search;
    AnswerSetView *view;
    Explainer *explainer;
} Example;

static bool matches(const LiteralQuestion *question, const Rows *rows, size_t row) {
    for (unsigned column = 0; column < rows->width; column++) {
        Value wanted = question->row[column];
        if (wanted != VALUE_UNDEFINED && wanted != rows->columns[column][row]) {
            return false;
        }
    }
    return true;
}

/* Costs below all others steer search to an answer set that bears the consequences out: one with
 * the question's rows if they are brave, and one without them unless they are cautious. */
static Status steer(Example *example, const LiteralQuestion *question) {
    const GroundProgram *residue = evaluator_residue(example->evaluator);
    const SearchOptions *options = example->options;
    GroundProgram *steered = &example->steered;
    *steered = *residue;
    steered->costs.items = NULL;
    steered->costs.count = steered->costs.capacity = 0;
    for (size_t i = 0; options->opt_mode != OPT_MODE_IGNORE && i < residue->costs.count; i++) {
        TRY(VECTOR_PUSH(steered->memory, &steered->costs, residue->costs.items[i]));
    }
    int64_t weight = options->enum_mode == ENUM_MODE_BRAVE ? -1 : 1;
    size_t count = 0;
    const AtomBlock *blocks = evaluator_atom_blocks(example->evaluator, &count);
    for (const AtomBlock *block = blocks; count--; block++) {
        for (Atom row = 0; block->symbol == question->symbol && row < block->rows.count; row++) {
            Cost cost = {block->first_atom + row, weight, INT64_MIN};
            TRY(matches(question, &block->rows, row)
                    ? VECTOR_PUSH(steered->memory, &steered->costs, cost)
                    : STATUS_OK);
        }
    }
    return STATUS_OK;
}

static Status find_example(Example *example, SourceHooks sources, const LiteralQuestion *question) {
    TRY(steer(example, question));
    SearchOptions options = {.cr_minimal = example->options->cr_minimal};
    TRY(search_new(example->context, &example->steered, options, &example->search));
    for (bool found = true; found && !search_is_optimal(example->search);) {
        TRY(search_next(example->search, &found));
    }
    TRY(view_new(example->evaluator, holds_in_search, example->search, &example->view));
    TRY(explainer_new(example->view, sources, &example->explainer));
    return explainer_take_support(example->explainer, example->search);
}

static void example_clear(Example *example) {
    explainer_free(example->explainer);
    view_free(example->view);
    search_free(example->search);
    VECTOR_FREE(example->context->memory, &example->steered.costs);
}

static const char *heading(EnumMode mode, bool row_holds) {
    if (mode == ENUM_MODE_BRAVE) {
        return row_holds ? "it holds in some answer set, such as this"
                         : "it fails in every answer set, such as this";
    }
    return row_holds ? "it holds in every answer set, such as this"
                     : "it fails in some answer set, such as this";
}

Status explain_consequence(Context *context, Evaluator *evaluator, const SearchOptions *options,
                           SourceHooks sources, const LiteralQuestion *question,
                           Explanation *explanation, bool *holds) {
    assert(options->enum_mode != ENUM_MODE_ANSWERS);
    Example example = {context, evaluator, options};
    bool row_holds = false;
    Status status = find_example(&example, sources, question);
    if (status == STATUS_OK) {
        status = explain_row(example.explainer, question->symbol, question->row, question->folding,
                             explanation, &row_holds);
    }
    example_clear(&example);
    TRY(status);
    TRY(explanation_add_heading(explanation, heading(options->enum_mode, row_holds)));
    return literal_give_verdict(question, row_holds, explanation, holds);
}
