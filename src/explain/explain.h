/* Why a row holds, why it does not, and why there is no answer set. Nothing is recorded while a
 * program runs: each reason is found again by running a rule with its head fixed. */
#pragma once

#include "eval/query/answer_set_view.h"
#include "explain/explanation.h"

typedef struct Explainer Explainer;

typedef struct {
    /* Gives a `place` to each of these REASON_ROW, whose `symbol` and `row` are set. It is called
     * once for an explanation, so that each table is read once. */
    Status (*place_rows)(void *data, Explanation *explanation, Reason *const *rows, size_t count);
    /* Whether the answer set uses a cr-rule of that origin with that head. */
    bool (*is_used)(void *data, uint32_t origin, SymbolId symbol, const Value *row);
    void *data;
} ExplainerHooks;

/* It lasts as long as the view, and remembers its plans from one question to the next. */
MUST_CHECK Status explainer_new(AnswerSetView *view, ExplainerHooks hooks, Explainer **explainer);
void explainer_free(Explainer *explainer);

typedef struct {
    unsigned depth; /* levels of rules to follow; what lies deeper is folded */
    unsigned width; /* elements or instances to show in one place; the rest are counted */
} Folding;

#define DEFAULT_FOLDING ((Folding){12, 10})

/* The question is a row of the symbol, in which VALUE_UNDEFINED stands for any value. The root is a
 * proof if some such row holds, and a REASON_MISSING if none does; `*holds` tells which. */
MUST_CHECK Status explain_row(Explainer *explainer, SymbolId symbol, const Value *row,
                              Folding folding, Explanation *explanation, bool *holds);

enum { CONFLICTS_SHOWN = 20 };

/* After evaluator_run_past_conflicts, in a view without an answer set: adds below `parent` the
 * first CONFLICTS_SHOWN independent conflicts among certain rows, and gives how many there are. */
MUST_CHECK Status explain_conflicts(Explainer *explainer, Folding folding, Explanation *explanation,
                                    Reason *parent, size_t *count);

/* For a conflict that search found: adds below `parent` an instance of a rule of the ground rule's
 * origin that it may stem from, with the proofs of its certain literals. */
MUST_CHECK Status explain_ground_rule(Explainer *explainer, const GroundRule *rule, Folding folding,
                                      Explanation *explanation, Reason *parent);

/* Places the table rows of an explanation that the last two functions have added to. */
MUST_CHECK Status explain_place_rows(Explainer *explainer, Explanation *explanation);
