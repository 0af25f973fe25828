#include "search/solver/loops.h"

#include "search/solver/gates.h"
#include "search/solver/translation.h"

typedef struct {
    Translation *translation;
    Loops *loops;
    const uint32_t *components; /* for each node */
    uint32_t *members;          /* for each cyclic node */
    Words needs;
    bool doubtful; /* the component being built */
} LoopBuilder;

static void add_reads(LoopBuilder *builder, ExpressionId left, ExpressionId right) {
    Translation *translation = builder->translation;
    const GroundProgram *program = translation->program;
    const Formula *formula =
        formula_compile(&translation->comparer.compiler, formula_operand(program, left),
                        RELATION_EQUAL, formula_operand(program, right));
    for (uint32_t i = 0; i < formula->read_count; i++) {
        LIST_PUSH(translation->scratch, &builder->needs,
                  translation->first_defined + formula->steps.items[i].first);
    }
}

/* Appends to `needs` the nodes on which the rule depends positively. */
static void add_needs(LoopBuilder *builder, const GroundRule *rule) {
    const Translation *translation = builder->translation;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        GroundLiteral literal = rule_literal(translation->program, rule, i);
        if (ground_sign(literal) != SIGN_POSITIVE) {
            continue;
        }
        if (ground_kind(literal) == GROUND_COMPARISON) {
            const Comparison *comparison =
                &translation->program->comparisons.items[ground_number(literal)];
            add_reads(builder, comparison->left, comparison->right);
        } else {
            LIST_PUSH(translation->scratch, &builder->needs,
                      translation_node_of(translation, literal));
        }
    }
    if (rule->kind == HEAD_ASSIGN || rule->kind == HEAD_ASSIGN_DEFAULT) {
        add_reads(builder, rule->detail, rule->detail);
    }
}

typedef struct {
    SupportNode first;
    uint32_t count;
} NodeRange;

/* Nodes that each derive this one without a rule: "assigned" derives a value, and a value derives
 * "defined". */
static NodeRange implicit_supports(const Translation *translation, SupportNode node) {
    if (node < translation->first_aggregate && translation->owners[node] != GROUND_NONE) {
        SupportNode assigned = translation->first_assigned + translation->owners[node];
        return (NodeRange){assigned, multimap_count(&translation->rules, assigned) > 0};
    }
    if (node >= translation->first_defined && node < translation->first_assigned) {
        const Application *application =
            &translation->program->applications.items[node - translation->first_defined];
        return (NodeRange){application->first_atom, application->count};
    }
    return (NodeRange){0, 0};
}

/* The values of a total reach their elements through the first of them, which is `*total`. */
static void add_element_needs(LoopBuilder *builder, SupportNode node, SupportNode *total) {
    const Translation *translation = builder->translation;
    uint32_t number = node - translation->first_aggregate;
    if (!aggregate_repeats_elements(translation->program, number)) {
        *total = GROUND_NONE;
    }
    if (translation->is_total_value[number]) {
        if (*total != GROUND_NONE) {
            LIST_PUSH(translation->scratch, &builder->needs, *total);
            return;
        }
        *total = node;
    }
    const GroundAggregate *aggregate = translation_aggregate(translation, node);
    for (uint32_t i = 0; i < aggregate->count; i++) {
        LIST_PUSH(translation->scratch, &builder->needs,
                  translation->program->elements.items[aggregate->first + i].atom);
    }
}

static DigraphShape find_cycles(LoopBuilder *builder) {
    const Translation *translation = builder->translation;
    const Multimap *rules = &translation->rules;
    Pool *scratch = translation->scratch;
    Multimap edges = {translation->node_count,
                      POOL_NEW(scratch, uint32_t, translation->node_count + 1), NULL};
    SupportNode total = GROUND_NONE;
    for (SupportNode node = 0; node < translation->node_count; node++) {
        for (uint32_t place = rules->starts[node]; place < rules->starts[node + 1]; place++) {
            add_needs(builder, translation_rule(translation, place));
        }
        NodeRange implicit = implicit_supports(translation, node);
        for (uint32_t i = 0; i < implicit.count; i++) {
            LIST_PUSH(scratch, &builder->needs, implicit.first + i);
        }
        const GroundAggregate *aggregate = translation_aggregate(translation, node);
        if (aggregate) {
            add_element_needs(builder, node, &total);
        }
        edges.starts[node + 1] = builder->needs.count;
    }
    edges.items = builder->needs.items;
    return digraph_shape(scratch, &edges);
}

/* Appends the node to the links if it shares the head's component. */
static bool link_node(LoopBuilder *builder, SupportNode head, SupportNode node) {
    bool shared = builder->components[node] == builder->components[head];
    if (shared) {
        LIST_PUSH(builder->translation->engine->pool, &builder->loops->links,
                  builder->members[node]);
    }
    return shared;
}

/* Takes its needs from `needs`, and empties that. */
static LoopSupport *add_support(LoopBuilder *builder, SupportNode head, Lit guard) {
    Loops *loops = builder->loops;
    LoopSupport support = {guard, builder->members[head], .first_need = loops->links.count};
    while (builder->needs.count > 0) {
        support.need_count += link_node(builder, head, LIST_POP(&builder->needs));
    }
    support.missing = support.need_count;
    LIST_PUSH(builder->translation->engine->pool, &loops->supports, support);
    return &loops->supports.items[loops->supports.count - 1];
}

/* Only the heads in other components can be shifted into the body. */
static void guard_disjunction(LoopBuilder *builder, SupportNode head, const GroundRule *rule,
                              LoopSupport *support) {
    Translation *translation = builder->translation;
    translation_collect_body(translation, rule);
    for (uint32_t i = 0; i < rule->detail; i++) {
        Atom other = translation->program->disjuncts.items[rule->head + i];
        if (other == head) {
            continue;
        }
        if (link_node(builder, head, other)) {
            support->rival_count++;
            builder->doubtful = true;
        } else {
            LIST_PUSH(translation->scratch, &translation->body,
                      lit_not(translation->literals[other]));
        }
    }
    support->guard =
        gate_and(translation->engine, translation->body.items, translation->body.count, LIT_NONE);
}

/* Gives the sum tight bounds, and says "inside" wherever one range can. */
static void simplify_bounds(LoopSum *sum, int64_t least, int64_t most) {
    sum->lower = CLAMP(sum->lower, least, most + 1) - least;
    sum->upper = CLAMP(sum->upper, least - 1, most) - least;
    int64_t total = most - least;
    if (sum->outside && sum->lower == 0) {
        *sum = (LoopSum){sum->summands, sum->count, sum->upper + 1, total, false, false};
    } else if (sum->outside && sum->upper == total) {
        *sum = (LoopSum){sum->summands, sum->count, 0, sum->lower - 1, false, false};
    }
}

/* Negates every weight: the sum s becomes total - s. */
static void mirror_sum(LoopSum *sum, LoopSummand *summands, int64_t total) {
    int64_t lower = sum->lower;
    sum->lower = total - sum->upper;
    sum->upper = total - lower;
    for (uint32_t i = 0; i < sum->count; i++) {
        summands[i].literal = lit_not(summands[i].literal);
        summands[i].negated = !summands[i].negated;
    }
}

static const LoopSum *build_sum(LoopBuilder *builder, SupportNode node,
                                const GroundAggregate *aggregate) {
    const Translation *translation = builder->translation;
    Pool *pool = translation->engine->pool;
    LoopSummand *summands = POOL_NEW(pool, LoopSummand, aggregate->count);
    LoopSum *sum = POOL_NEW(pool, LoopSum, 1);
    *sum = (LoopSum){summands, 0, aggregate->lower, aggregate->upper, aggregate->outside, false};
    int64_t totals[2] = {0, 0};
    bool recursive[2] = {false, false};
    for (uint32_t i = 0; i < aggregate->count; i++) {
        WeightedAtom element = translation->program->elements.items[aggregate->first + i];
        if (element.weight == 0) {
            continue;
        }
        bool negated = element.weight < 0;
        bool shared = builder->components[element.atom] == builder->components[node];
        totals[negated] += element.weight;
        recursive[negated] |= shared;
        summands[sum->count++] = (LoopSummand){translation->literals[element.atom] ^ negated,
                                               shared ? builder->members[element.atom] : LOOP_NONE,
                                               negated, negated ? -element.weight : element.weight};
    }
    simplify_bounds(sum, totals[1], totals[0]);
    sum->convex = !sum->outside && !(recursive[0] && recursive[1]);
    if (sum->convex && recursive[1]) {
        mirror_sum(sum, summands, totals[0] - totals[1]);
    }
    builder->doubtful |= !sum->convex;
    return sum;
}

static void add_member(LoopBuilder *builder, SupportNode node) {
    const Translation *translation = builder->translation;
    const Multimap *rules = &translation->rules;
    Loops *loops = builder->loops;
    LoopMember member = {translation->literals[node], .first_support = loops->supports.count};
    for (uint32_t place = rules->starts[node]; place < rules->starts[node + 1]; place++) {
        const GroundRule *rule = translation_rule(translation, place);
        add_needs(builder, rule);
        LoopSupport *support =
            add_support(builder, node, translation->supports[rules->items[place]]);
        if (rule->kind == HEAD_DISJUNCTION) {
            guard_disjunction(builder, node, rule, support);
        }
    }
    NodeRange implicit = implicit_supports(translation, node);
    for (SupportNode need = implicit.first; need < implicit.first + implicit.count; need++) {
        LIST_PUSH(translation->scratch, &builder->needs, need);
        add_support(builder, node, translation->literals[need]);
    }
    const GroundAggregate *aggregate = translation_aggregate(translation, node);
    if (aggregate) {
        member.sum = build_sum(builder, node, aggregate);
        add_support(builder, node, member.literal);
    }
    member.support_count = loops->supports.count - member.first_support;
    LIST_PUSH(translation->engine->pool, &loops->members, member);
}

static Multimap group_by_component(LoopBuilder *builder, uint32_t component_count) {
    const Translation *translation = builder->translation;
    Words pairs = {0};
    for (SupportNode node = 0; node < translation->node_count; node++) {
        if (builder->components[node] != DIGRAPH_ACYCLIC) {
            pairs_add(translation->scratch, &pairs, builder->components[node], node);
        }
    }
    Multimap nodes = multimap_from_pairs(translation->scratch, component_count, &pairs);
    builder->members = POOL_NEW(translation->scratch, uint32_t, translation->node_count);
    for (uint32_t member = 0; member < nodes.starts[component_count]; member++) {
        builder->members[nodes.items[member]] = member;
    }
    return nodes;
}

void translation_add_loops(Translation *translation, Pool *checks) {
    Engine *engine = translation->engine;
    LoopBuilder builder = {.translation = translation};
    DigraphShape shape = find_cycles(&builder);
    if (shape.component_count == 0) {
        return;
    }
    builder.needs.count = 0;
    builder.components = shape.component;
    builder.loops = POOL_NEW(engine->pool, Loops, 1);
    Multimap nodes = group_by_component(&builder, shape.component_count);
    for (uint32_t component = 0; component < shape.component_count; component++) {
        LoopComponent range = {nodes.starts[component], multimap_count(&nodes, component)};
        builder.doubtful = false;
        for (uint32_t i = 0; i < range.count; i++) {
            add_member(&builder, nodes.items[range.first + i]);
        }
        if (builder.doubtful) {
            LIST_PUSH(engine->pool, &builder.loops->doubtful, range);
        }
    }
    unfounded_add(engine, builder.loops);
    if (builder.loops->doubtful.count > 0) {
        minimality_add(engine, builder.loops, checks);
    }
}
