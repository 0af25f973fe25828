/* Why a row holds, why it does not, and why there is no answer set. Nothing is recorded while a
 * program runs: each reason is found again by running a rule with its head fixed. */
#pragma once

#include "eval/query/answer_set_view.h"
#include "explain/explanation.h"
#include "explain/sources.h"
#include "search/search.h"

typedef struct Explainer Explainer;

/* It lasts as long as the view, and remembers its plans from one question to the next. */
MUST_CHECK Status explainer_new(AnswerSetView *view, SourceHooks sources, Explainer **explainer);
void explainer_free(Explainer *explainer);

/* Tells it which cr-rules the search's current answer set uses; until then, none. The search lends
 * that list only until it is asked again, so this comes before each question. */
MUST_CHECK Status explainer_take_support(Explainer *explainer, Search *search);

/* A search's current answer as an AtomTest, for view_new. */
bool holds_in_search(const void *search, Atom atom);

typedef struct {
    unsigned depth; /* levels of rules to follow; what lies deeper is folded */
    unsigned width; /* elements or instances to show in one place; the rest are counted */
} Folding;

#define DEFAULT_FOLDING ((Folding){12, 10})

/* The question is a row of the symbol, in which VALUE_UNDEFINED stands for any value. The root is a
 * proof if some such row holds, and a REASON_MISSING if none does; `*holds` tells which. */
MUST_CHECK Status explain_row(Explainer *explainer, SymbolId symbol, const Value *row,
                              Folding folding, Explanation *explanation, bool *holds);

/* Why a literal holds, or why it does not. */
typedef struct {
    SymbolId symbol;
    Value row[MAX_WIDTH]; /* VALUE_UNDEFINED where it is left open */
    bool is_denied;       /* it stands under `not` */
    bool expects_truth;
    Folding folding;
} LiteralQuestion;

/* Explains the row, under a heading if that is not what was expected. `*holds` is of the literal.
 */
MUST_CHECK Status explain_literal(Explainer *explainer, const LiteralQuestion *question,
                                  Explanation *explanation, bool *holds);

/* The same for a cautious or brave consequence under `options`. It searches for an answer set that
 * bears the verdict out, and explains the literal in that. */
MUST_CHECK Status explain_consequence(Context *context, Evaluator *evaluator,
                                      const SearchOptions *options, SourceHooks sources,
                                      const LiteralQuestion *question, Explanation *explanation,
                                      bool *holds);

typedef enum { FOUND_BY_EVALUATION, FOUND_BY_SEARCH } InconsistencyKind;

/* Lists the independent conflicts. It needs a view without an answer set; for FOUND_BY_EVALUATION,
 * one made after evaluator_run_past_conflicts. */
MUST_CHECK Status explain_inconsistency(Explainer *explainer, InconsistencyKind kind,
                                        Folding folding, Explanation *explanation);

/* The reply to that question where there is an answer set. */
MUST_CHECK Status explain_consistency(Explanation *explanation);
