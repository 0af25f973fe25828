/* The handle of an explanation, and what the explainer needs to know of a run. */
#include "run/question/explanation.h"

#include "run/answer/rows.h"
#include "run/load/sources.h"

/* A table that can no longer be read costs the explanation only its places. */
static Status find_places(StratalRun *run, Sought *sought, size_t count) {
    Context *context = run->context;
    Diagnostics *diagnostics = context->diagnostics;
    context->diagnostics = diagnostics_new(false);
    Status status = sources_find(run, sought, count);
    diagnostics_free(context->diagnostics);
    context->diagnostics = diagnostics;
    if (status != STATUS_OK && status != STATUS_LIMIT) {
        diagnostics_warning(diagnostics, (Location){0},
                            "an input table cannot be read again, so its rows are not cited; "
                            "leave it in place while asking");
        return STATUS_OK;
    }
    return status;
}

static Status place_rows(void *data, Explanation *explanation, Reason *const *rows, size_t count) {
    StratalRun *run = ((const Witness *)data)->run;
    Sought *sought = memory_allocate_zeroed(run->context->memory, count, sizeof *sought);
    TRY_ALLOCATE(sought);
    for (size_t index = 0; index < count; index++) {
        sought[index].symbol = rows[index]->symbol;
        sought[index].place = g_string_new(NULL);
        for (unsigned i = 0; i < symbol_width(run_symbol(run, rows[index]->symbol)); i++) {
            sought[index].row[i] = rows[index]->row[i];
        }
    }
    Status status = find_places(run, sought, count);
    for (size_t index = 0; index < count; index++) {
        if (status == STATUS_OK && sought[index].place->len > 0) {
            status = explanation_format(explanation, &rows[index]->place, "%s",
                                        sought[index].place->str);
        }
        g_string_free(sought[index].place, TRUE);
    }
    memory_free(run->context->memory, sought);
    return status;
}

static bool is_used(void *data, uint32_t origin, SymbolId symbol, const Value *row) {
    const Witness *witness = data;
    const GroundRule *rules = evaluator_residue(witness->run->evaluator)->rules.items;
    Atom head = evaluator_find_atom(witness->run->evaluator, symbol, row);
    size_t low = 0;
    for (size_t high = witness->support_count; low < high;) {
        size_t middle = low + (high - low) / 2;
        bool is_before = rules[witness->support[middle]].head < head;
        low = is_before ? middle + 1 : low;
        high = is_before ? high : middle;
    }
    for (; low < witness->support_count && rules[witness->support[low]].head == head; low++) {
        if (rules[witness->support[low]].origin == origin) {
            return true;
        }
    }
    return false;
}

Status explanation_open(AnswerSetView *view, Witness *witness, Explainer **explainer) {
    return explainer_new(view, (ExplainerHooks){place_rows, is_used, witness}, explainer);
}

/* The support is asked for each time, since the search lends it only until it is asked again. */
Status explanation_explainer(StratalRun *run, Explainer **explainer) {
    Questions *questions = run->questions;
    AnswerSetView *view = NULL;
    TRY(question_view(run, &view));
    Witness *witness = &questions->witness;
    *witness = (Witness){.run = run};
    if (run->answer_count) {
        TRY(search_support(run->search, &witness->support, &witness->support_count));
    }
    if (!questions->explainer) {
        TRY(explanation_open(view, witness, &questions->explainer));
    }
    *explainer = questions->explainer;
    return STATUS_OK;
}

StratalStatus explanation_ask(StratalRun *run, Question question, Request request,
                              StratalExplanation **explanation) {
    Folding *folding = &request.folding;
    folding->depth = folding->depth ? folding->depth : DEFAULT_FOLDING.depth;
    folding->width = folding->width ? folding->width : DEFAULT_FOLDING.width;
    request.made = g_new(StratalExplanation, 1);
    *request.made = (StratalExplanation){
        .run = run, .tree.arena.memory = run->context->memory, .text = g_string_new(NULL)};
    atomic_fetch_add(&run->references, 1);
    StratalStatus status = question_ask(run, question, &request);
    if (status == STRATAL_OK) {
        *explanation = request.made;
    } else {
        stratal_explanation_free(request.made);
    }
    return status;
}

void stratal_explanation_free(StratalExplanation *explanation) {
    if (explanation) {
        arena_clear(&explanation->tree.arena);
        g_string_free(explanation->text, TRUE);
        run_release(explanation->run);
        g_free(explanation);
    }
}

bool stratal_explanation_holds(const StratalExplanation *explanation) {
    return explanation->holds;
}

static bool has_fold(const Reason *reason) {
    bool found = reason->is_folded;
    for (const Reason *child = reason->first_child; child && !found; child = child->next) {
        found = has_fold(child);
    }
    return found;
}

bool stratal_explanation_is_folded(const StratalExplanation *explanation) {
    return has_fold(explanation->tree.root);
}

const char *stratal_explanation_text(StratalExplanation *explanation,
                                     StratalExplanationFormat format) {
    static const ExplanationFormat formats[] = {
        [STRATAL_EXPLANATION_TREE] = FORMAT_TREE,
        [STRATAL_EXPLANATION_JSON] = FORMAT_JSON,
        [STRATAL_EXPLANATION_GRAPHVIZ] = FORMAT_GRAPHVIZ,
    };
    if ((unsigned)format >= G_N_ELEMENTS(formats)) {
        return NULL;
    }
    g_string_truncate(explanation->text, 0);
    explanation_print(&explanation->tree, formats[format], explanation->text);
    return explanation->text->str;
}
