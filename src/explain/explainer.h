/* What the files of an Explainer share. */
#pragma once

#include <assert.h>

#include "eval/query/instance_finder.h"
#include "eval/table/table.h"
#include "explain/explain.h"

/* The most levels that an explanation has, whatever depth is asked for. */
enum { DEEPEST_EXPLANATION = 1000 };

struct Explainer {
    AnswerSetView *view;
    SourceHooks sources;
    const uint32_t *support; /* as search_support gives it */
    size_t support_count;
    Evaluator *evaluator;
    Context *context;
    const Program *program;
    InstanceFinder *finder;
    GPtrArray **rules;    /* by head, or NULL: those that need no guess come first */
    unsigned *strata;     /* by symbol: one more than its stratum's position; 0 without rules */
    Table **node_numbers; /* by symbol, or NULL: its rows' places in `nodes` */
    VECTOR(struct ProofNode *) nodes;
    Arena arena;
    uint64_t clock; /* orders proofs, and tells one walk over them from the next */
};

static inline const Symbol *explainer_symbol(const Explainer *explainer, SymbolId symbol) {
    assert(symbol < explainer->program->symbols.count);
    return &explainer->program->symbols.items[symbol];
}

static inline unsigned explainer_rule_count(const Explainer *explainer, SymbolId head) {
    return explainer->rules[head] ? explainer->rules[head]->len : 0;
}

static inline const Rule *explainer_rule(const Explainer *explainer, SymbolId head,
                                         unsigned index) {
    assert(index < explainer_rule_count(explainer, head));
    return g_ptr_array_index(explainer->rules[head], index);
}

/* Whether the answer set uses a cr-rule of that origin with that head. */
bool explainer_uses_cr_rule(const Explainer *explainer, uint32_t origin, SymbolId symbol,
                            const Value *row);

/* sources.c: gives each REASON_ROW of a finished explanation its place. */
MUST_CHECK Status explainer_place_rows(Explainer *explainer, Explanation *explanation);

/* Forgets all proofs, so that no answer depends on the questions before it. */
void explainer_forget(Explainer *explainer);

/* A rule with a value for each variable; VALUE_UNDEFINED for one that has none. */
typedef struct {
    const Rule *rule;
    const Value *bindings;
} Instance;

static inline Value instance_value(Instance instance, const Term *term) {
    assert(term->kind == TERM_VARIABLE || term->kind == TERM_CONSTANT);
    return term->kind == TERM_VARIABLE ? instance.bindings[term->variable] : term->value;
}

/* The values of variables and constants, in the explainer's arena; NULL if the budget is spent. */
MUST_CHECK Value *instance_row(Explainer *explainer, Instance instance, const Term *terms,
                               unsigned count);
