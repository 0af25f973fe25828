/* Nodes are defined after what they depend on, so an atom that is merely another name for a
 * literal or a body gets no variable of its own. */
#include "search/solver/clauses.h"
#include "search/solver/gates.h"
#include "search/solver/translation.h"

enum { MOST_SHIFTED_HEADS = 8 };

static const Atom *disjuncts_of(const Translation *translation, const GroundRule *rule) {
    return translation->program->disjuncts.items + rule->head;
}

static bool is_wide_disjunction(const GroundRule *rule) {
    return rule->kind == HEAD_DISJUNCTION && rule->detail > MOST_SHIFTED_HEADS;
}

/* Whether the head holds whenever the rule supports it. */
static bool is_strict(const GroundRule *rule) {
    return rule->kind == HEAD_ATOM ||
           (rule->kind == HEAD_DISJUNCTION && !is_wide_disjunction(rule));
}

static void add_to_body(Translation *translation, Lit literal) {
    LIST_PUSH(translation->scratch, &translation->body, literal);
}

static Lit gate_body(Translation *translation, Lit output) {
    return gate_and(translation->engine, translation->body.items, translation->body.count, output);
}

static void forbid_body(Translation *translation) {
    for (uint32_t i = 0; i < translation->body.count; i++) {
        translation->body.items[i] = lit_not(translation->body.items[i]);
    }
    clauses_add(translation->engine, translation->body.items, translation->body.count);
}

/* Shifting a wide disjunction would be quadratic. Instead it is a clause, and supports a true head
 * if there is no second one. */
static Lit add_wide_disjunction(Translation *translation, const GroundRule *rule) {
    Engine *engine = translation->engine;
    translation_collect_body(translation, rule);
    Lit applies = gate_body(translation, LIT_NONE);
    Words heads = {0};
    for (uint32_t i = 0; i < rule->detail; i++) {
        LIST_PUSH(translation->scratch, &heads, disjuncts_of(translation, rule)[i]);
    }
    lits_sort(heads.items, heads.count);
    translation->terms.count = translation->body.count = 0;
    add_to_body(translation, applies);
    for (uint32_t i = 0; i < heads.count; i++) {
        if (i == 0 || heads.items[i] != heads.items[i - 1]) {
            Lit head = translation_node(translation, heads.items[i]);
            LIST_PUSH(translation->scratch, &translation->terms, (WeightedLit){head, 1});
            add_to_body(translation, lit_not(head));
        }
    }
    LIST_RELEASE(translation->scratch, &heads);
    forbid_body(translation);
    return gate_both(engine, applies, gate_between(engine, &translation->terms, 0, 1, LIT_NONE),
                     LIT_NONE);
}

/* Fills `body` with what must hold for the rule to support the atom. */
static void collect_support(Translation *translation, uint32_t number, Atom atom) {
    const GroundRule *rule = &translation->program->rules.items[number];
    if (is_wide_disjunction(rule)) {
        if (translation->supports[number] == LIT_NONE) {
            translation->supports[number] = add_wide_disjunction(translation, rule);
        }
        translation->body.count = 0;
        add_to_body(translation, translation->supports[number]);
        return;
    }
    translation_collect_body(translation, rule);
    for (uint32_t i = 0; rule->kind == HEAD_DISJUNCTION && i < rule->detail; i++) {
        Atom other = disjuncts_of(translation, rule)[i];
        if (other != atom) {
            add_to_body(translation, lit_not(translation_node(translation, other)));
        }
    }
}

/* Fills `options` with the supports of the atom's own rules. With `sole`, there is no other. */
static void collect_options(Translation *translation, Atom atom, bool sole) {
    const Multimap *rules = &translation->rules;
    translation->options.count = 0;
    for (uint32_t place = rules->starts[atom]; place < rules->starts[atom + 1]; place++) {
        collect_support(translation, rules->items[place], atom);
        Lit head = translation->literals[atom];
        bool equivalent = is_strict(translation_rule(translation, place)) && head != LIT_NONE &&
                          (sole || engine_is_false(translation->engine, head));
        Lit support = gate_body(translation, equivalent ? head : LIT_NONE);
        translation->supports[rules->items[place]] = support;
        LIST_PUSH(translation->scratch, &translation->options, support);
    }
}

/* A default is a choice, and a promise that its application is defined. */
static void define_given_atom(Translation *translation, Atom atom, Lit assigned) {
    Engine *engine = translation->engine;
    Lit head = translation->literals[atom];
    ApplicationId owner = translation->owners[atom];
    Lit defined =
        owner == GROUND_NONE ? head : translation->literals[translation->first_defined + owner];
    Lits *options = &translation->options;
    for (uint32_t i = 0; i < options->count; i++) {
        const GroundRule *rule = translation_rule(translation, translation->rules.starts[atom] + i);
        if (is_strict(rule) || rule->kind == HEAD_DEFAULT) {
            ADD_CLAUSE(engine, lit_not(options->items[i]), is_strict(rule) ? head : defined);
        }
    }
    LIST_PUSH(translation->scratch, options, assigned);
    LIST_PUSH(translation->scratch, options, lit_not(head));
    clauses_add(engine, options->items, options->count);
}

static void define_atom(Translation *translation, Atom atom) {
    ApplicationId owner = translation->owners[atom];
    Lit assigned = owner == GROUND_NONE
                       ? LIT_FALSE
                       : translation->literals[translation->first_assigned + owner];
    collect_options(translation, atom,
                    assigned == LIT_FALSE && multimap_count(&translation->rules, atom) == 1);
    if (translation->literals[atom] != LIT_NONE) {
        define_given_atom(translation, atom, assigned);
    } else {
        translation->literals[atom] = gate_or(translation->engine, translation->options.items,
                                              translation->options.count, LIT_NONE);
    }
}

static void define_aggregate(Translation *translation, SupportNode node) {
    const GroundProgram *program = translation->program;
    const GroundAggregate *aggregate = translation_aggregate(translation, node);
    translation->terms.count = 0;
    for (uint32_t i = 0; i < aggregate->count; i++) {
        const WeightedAtom *element = &program->elements.items[aggregate->first + i];
        WeightedLit term = {translation_node(translation, element->atom), element->weight};
        LIST_PUSH(translation->scratch, &translation->terms, term);
    }
    Lit output = translation->literals[node];
    Lit inside =
        gate_between(translation->engine, &translation->terms, aggregate->lower, aggregate->upper,
                     aggregate->outside ? lit_not_optional(output) : output);
    translation->literals[node] = inside ^ aggregate->outside;
}

/* Gives when the rule supports whichever value its application has. */
static Lit add_assignment(Translation *translation, const GroundRule *rule) {
    Engine *engine = translation->engine;
    Comparer *comparer = &translation->comparer;
    Operand value = formula_operand(translation->program, rule->detail);
    translation_collect_body(translation, rule);
    add_to_body(translation, gate_comparison(comparer, value, RELATION_EQUAL, value, LIT_NONE));
    Lit applies = gate_body(translation, LIT_NONE);
    bool certain = rule->kind == HEAD_ASSIGN && applies == LIT_TRUE;
    Lit agrees =
        gate_comparison(comparer, rule->head, RELATION_EQUAL, value, certain ? LIT_TRUE : LIT_NONE);
    if (rule->kind == HEAD_ASSIGN) {
        ADD_CLAUSE(engine, lit_not(applies), agrees);
        return applies;
    }
    ADD_CLAUSE(engine, lit_not(applies),
               translation->literals[translation->first_defined + rule->head]);
    return gate_both(engine, applies, agrees, LIT_NONE);
}

static void define_assigned(Translation *translation, SupportNode node) {
    const Multimap *rules = &translation->rules;
    Lits *options = &translation->options;
    options->count = 0;
    for (uint32_t place = rules->starts[node]; place < rules->starts[node + 1]; place++) {
        Lit support = add_assignment(translation, translation_rule(translation, place));
        translation->supports[rules->items[place]] = support;
        LIST_PUSH(translation->scratch, options, support);
    }
    Lit assigned = gate_or(translation->engine, options->items, options->count, LIT_NONE);
    translation->literals[node] = assigned;
    if (assigned == LIT_FALSE) {
        return;
    }
    /* Implied, but it lets "defined" find its rule before a value is chosen. */
    ApplicationId number = node - translation->first_assigned;
    const Application *application = &translation->program->applications.items[number];
    translation->body.count = 0;
    add_to_body(translation, translation->literals[translation->first_defined + number]);
    add_to_body(translation, lit_not(assigned));
    for (uint32_t i = 0; i < application->count; i++) {
        if (multimap_count(rules, application->first_atom + i) > 0) {
            add_to_body(translation, lit_not(translation->literals[application->first_atom + i]));
        }
    }
    forbid_body(translation);
}

static void define_node(Translation *translation, SupportNode node) {
    if (node < translation->first_aggregate) {
        define_atom(translation, node);
    } else if (node < translation->first_defined) {
        if (!translation->is_total_value[node - translation->first_aggregate]) {
            define_aggregate(translation, node);
        }
    } else if (node >= translation->first_assigned) {
        define_assigned(translation, node);
    }
}

static void add_rule_inputs(const Translation *translation, SupportNode node,
                            const GroundRule *rule, Words *edges) {
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        GroundLiteral literal = rule_literal(translation->program, rule, i);
        if (ground_kind(literal) != GROUND_COMPARISON) {
            pairs_add(translation->scratch, edges, node, translation_node_of(translation, literal));
        }
    }
    for (uint32_t i = 0; rule->kind == HEAD_DISJUNCTION && i < rule->detail; i++) {
        pairs_add(translation->scratch, edges, node, disjuncts_of(translation, rule)[i]);
    }
}

/* Orders the nodes so that each one without a literal follows its inputs, where it can. */
static const SupportNode *order_nodes(const Translation *translation) {
    const GroundProgram *program = translation->program;
    const Multimap *rules = &translation->rules;
    Words edges = {0};
    for (SupportNode node = 0; node < translation->node_count; node++) {
        if (translation->literals[node] != LIT_NONE) {
            continue;
        }
        for (uint32_t place = rules->starts[node]; place < rules->starts[node + 1]; place++) {
            add_rule_inputs(translation, node, translation_rule(translation, place), &edges);
        }
        const GroundAggregate *aggregate = translation_aggregate(translation, node);
        for (uint32_t i = 0; aggregate && i < aggregate->count; i++) {
            pairs_add(translation->scratch, &edges, node,
                      program->elements.items[aggregate->first + i].atom);
        }
    }
    Multimap inputs = multimap_from_pairs(translation->scratch, translation->node_count, &edges);
    return digraph_shape(translation->scratch, &inputs).order;
}

void translation_complete(Translation *translation) {
    const GroundProgram *program = translation->program;
    const Multimap *rules = &translation->rules;
    bool *given = POOL_NEW(translation->scratch, bool, translation->node_count);
    for (Atom atom = 0; atom < program->atom_count; atom++) {
        for (uint32_t place = rules->starts[atom]; place < rules->starts[atom + 1]; place++) {
            if (!is_strict(translation_rule(translation, place))) {
                translation_node(translation, atom);
            }
        }
    }
    for (SupportNode node = 0; node < translation->node_count; node++) {
        given[node] = translation->literals[node] != LIT_NONE;
    }
    const SupportNode *order = order_nodes(translation);
    for (uint32_t i = 0; i < translation->node_count; i++) {
        if (!given[order[i]]) {
            define_node(translation, order[i]);
        }
    }
    for (SupportNode node = 0; node < translation->node_count; node++) {
        if (given[node]) {
            define_node(translation, node);
        }
    }
    for (size_t i = 0; i < program->rules.count; i++) {
        const GroundRule *rule = &program->rules.items[i];
        if (rule->kind == HEAD_NONE || (rule->kind == HEAD_DISJUNCTION && rule->detail == 0)) {
            translation_collect_body(translation, rule);
            forbid_body(translation);
        }
    }
}
