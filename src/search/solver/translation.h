/* A ground program on its way into the engine.
 *
 * A node is anything that can be true for lack of a reason: each atom, then each aggregate, then
 * for each application "it is defined", then "a rule assigns it the value of an expression". */
#pragma once

#include "search/solver/comparison.h"
#include "search/solver/digraph.h"
#include "search/solver/weights.h"

typedef uint32_t SupportNode;

typedef struct {
    Engine *engine;
    Pool *scratch; /* holds all of this but `literals` */
    const GroundProgram *program;
    SupportNode first_aggregate, first_defined, first_assigned, node_count;
    Lit *literals;         /* for each node; LIT_NONE until it is needed */
    Lit *comparisons;      /* likewise */
    Lit *supports;         /* for each rule but a disjunction: when it supports its head */
    ApplicationId *owners; /* for each atom, or GROUND_NONE */
    bool *is_total_value;  /* for each aggregate */
    Multimap rules;        /* by the node in their head */
    Comparer comparer;
    Lits body, options;
    WeightedLits terms;
} Translation;

static inline GroundLiteral rule_literal(const GroundProgram *program, const GroundRule *rule,
                                         uint32_t index) {
    return program->literals.items[rule->first_literal + index];
}

static inline const GroundRule *translation_rule(const Translation *translation, uint32_t place) {
    return &translation->program->rules.items[translation->rules.items[place]];
}

/* NULL for a node of another kind. */
static inline const GroundAggregate *translation_aggregate(const Translation *translation,
                                                           SupportNode node) {
    return node >= translation->first_aggregate && node < translation->first_defined
               ? &translation->program->aggregates.items[node - translation->first_aggregate]
               : NULL;
}

/* Whether the aggregate has the very elements of the one before it. */
static inline bool aggregate_repeats_elements(const GroundProgram *program, uint32_t number) {
    const GroundAggregate *aggregate = &program->aggregates.items[number];
    return number > 0 && aggregate[-1].first == aggregate->first &&
           aggregate[-1].count == aggregate->count;
}

/* translation.c */

Translation translation_start(Engine *engine, Pool *scratch, const GroundProgram *program);

/* Gives the node a new variable if it has no literal yet. */
Lit translation_node(Translation *translation, SupportNode node);

/* The node of an atom or aggregate. */
SupportNode translation_node_of(const Translation *translation, GroundLiteral literal);

/* A gate for one of the program's comparisons. */
Lit translation_compare(Translation *translation, uint32_t number, Lit output);

/* Fills `body` with the literals of the rule's body. */
void translation_collect_body(Translation *translation, const GroundRule *rule);

/* totals.c */

/* Marks the aggregates that each say one of many values of a sum, and gives them variables. */
void translation_find_totals(Translation *translation);

/* Ties those to their sums, once the elements have literals. */
void translation_define_totals(Translation *translation);

/* presets.c */

/* Makes constants of the nodes and comparisons that constraints decide directly, so that they
 * vanish from every body. */
void translation_preset(Translation *translation);

/* completion.c */

/* Adds the completion: each rule holds, and each true atom has a rule that supports it. */
void translation_complete(Translation *translation);

/* loops.c */

/* Adds what rules out atoms that support only each other. `checks` is a pool of its own. */
void translation_add_loops(Translation *translation, Pool *checks);
