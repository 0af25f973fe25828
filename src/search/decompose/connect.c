/* Union-find over the atoms, one node for all that has no atom, and the names in preferences. */
#include "search/decompose/connect.h"

#include "search/decompose/keyed.h"

enum { RULES_BETWEEN_POLLS = 1 << 16, LOOKAHEAD = 16 };

/* The anchor of an expression is a node connected to all its atoms, or one of these. */
#define NO_ANCHOR GROUND_NONE
#define UNVISITED (GROUND_NONE - 1)

typedef struct {
    Context *context;
    const GroundProgram *program;
    uint32_t *parents;
    uint32_t *expression_anchors;
    uint32_t *element_reach; /* how many elements from each on are already connected */
    KeyedList names;         /* ascending; name i is node `atom_count + 1 + i` */
} Forest;

static inline uint32_t find_root(uint32_t *parents, uint32_t node) {
    while (parents[node] != node) {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    return node;
}

/* Gives a node of the union. Either may be NO_ANCHOR. */
static inline uint32_t unite(Forest *forest, uint32_t left, uint32_t right) {
    if (left == NO_ANCHOR || right == NO_ANCHOR) {
        return MIN(left, right);
    }
    left = find_root(forest->parents, left);
    right = find_root(forest->parents, right);
    forest->parents[MAX(left, right)] = MIN(left, right);
    return MIN(left, right);
}

static uint32_t application_anchor(const GroundProgram *program, ApplicationId id) {
    const Application *application = &program->applications.items[id];
    return application->count > 0 ? application->first_atom : NO_ANCHOR;
}

static bool assigns(const GroundRule *rule) {
    return rule->kind == HEAD_ASSIGN || rule->kind == HEAD_ASSIGN_DEFAULT;
}

/* An expression that no rule uses must not connect what it reads. */
static void mark_used_expressions(const GroundProgram *program, uint32_t *anchors) {
    for (size_t i = 0; i < program->expressions.count; i++) {
        anchors[i] = UNVISITED;
    }
    for (size_t r = 0; r < program->rules.count; r++) {
        const GroundRule *rule = &program->rules.items[r];
        if (assigns(rule)) {
            anchors[rule->detail] = NO_ANCHOR;
        }
        for (uint32_t i = 0; i < rule->literal_count; i++) {
            GroundLiteral literal = program->literals.items[rule->first_literal + i];
            if (ground_kind(literal) == GROUND_COMPARISON) {
                const Comparison *comparison = &program->comparisons.items[ground_number(literal)];
                anchors[comparison->left] = anchors[comparison->right] = NO_ANCHOR;
            }
        }
    }
    for (size_t e = program->expressions.count; e-- > 0;) {
        const Expression *expression = &program->expressions.items[e];
        if (anchors[e] != UNVISITED && expression->kind == EXPRESSION_OPERATION) {
            for (uint32_t i = 0; i < expression->count; i++) {
                anchors[program->operands.items[expression->first + i]] = NO_ANCHOR;
            }
        }
    }
}

static void connect_expressions(Forest *forest) {
    const GroundProgram *program = forest->program;
    uint32_t *anchors = forest->expression_anchors;
    if (program->expressions.count > 0) {
        mark_used_expressions(program, anchors);
    }
    for (size_t e = 0; e < program->expressions.count; e++) {
        const Expression *expression = &program->expressions.items[e];
        if (expression->kind == EXPRESSION_APPLICATION) {
            anchors[e] = application_anchor(program, expression->first);
        } else if (expression->kind == EXPRESSION_OPERATION && anchors[e] != UNVISITED) {
            for (uint32_t i = 0; i < expression->count; i++) {
                ExpressionId operand = program->operands.items[expression->first + i];
                anchors[e] = unite(forest, anchors[e], anchors[operand]);
            }
        }
    }
}

static uint32_t connect_aggregate(Forest *forest, const GroundAggregate *aggregate) {
    if (aggregate->count == 0) {
        return NO_ANCHOR;
    }
    const WeightedAtom *elements = forest->program->elements.items + aggregate->first;
    uint32_t *reach = &forest->element_reach[aggregate->first];
    for (; *reach < aggregate->count; ++*reach) {
        unite(forest, elements[0].atom, elements[*reach].atom);
    }
    return elements[0].atom;
}

static inline uint32_t connect_literal(Forest *forest, GroundLiteral literal) {
    uint32_t number = ground_number(literal);
    if (ground_kind(literal) == GROUND_ATOM) {
        return number;
    }
    if (ground_kind(literal) == GROUND_AGGREGATE) {
        return connect_aggregate(forest, &forest->program->aggregates.items[number]);
    }
    const Comparison *comparison = &forest->program->comparisons.items[number];
    return unite(forest, forest->expression_anchors[comparison->left],
                 forest->expression_anchors[comparison->right]);
}

static uint32_t name_node(const Forest *forest, Value name) {
    const KeyedItem *names = forest->names.entries.items;
    size_t low = 0;
    for (size_t high = forest->names.entries.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (names[middle].key < (uint64_t)name) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    bool is_known = low < forest->names.entries.count && names[low].key == (uint64_t)name;
    return is_known ? forest->program->atom_count + 1 + (uint32_t)low : NO_ANCHOR;
}

static inline uint32_t connect_head(Forest *forest, const GroundRule *rule) {
    const GroundProgram *program = forest->program;
    if (assigns(rule)) {
        return unite(forest, application_anchor(program, rule->head),
                     forest->expression_anchors[rule->detail]);
    }
    if (rule->kind == HEAD_DISJUNCTION) {
        uint32_t anchor = NO_ANCHOR;
        for (uint32_t i = 0; i < rule->detail; i++) {
            anchor = unite(forest, anchor, program->disjuncts.items[rule->head + i]);
        }
        return anchor;
    }
    if (rule->kind == HEAD_RESTORING && rule->detail != GROUND_NONE &&
        program->preferences.count > 0) {
        Value name = program->restorers.items[rule->detail].name;
        return unite(forest, rule->head, name_node(forest, name));
    }
    return rule->kind == HEAD_NONE ? NO_ANCHOR : rule->head;
}

/* Only a hint, so it does no harm where the numbers are not those of atoms. */
static inline __attribute__((always_inline)) void prefetch_nodes(const Forest *forest,
                                                                 const GroundRule *rule) {
    const GroundProgram *program = forest->program;
    if (rule->literal_count > 0) {
        uint32_t first = ground_number(program->literals.items[rule->first_literal]);
        __builtin_prefetch(&forest->parents[MIN(rule->head, program->atom_count)]);
        __builtin_prefetch(&forest->parents[MIN(first, program->atom_count)]);
    }
}

static Status connect_rules(Forest *forest, uint32_t *anchors) {
    const GroundProgram *program = forest->program;
    for (size_t r = 0; r < program->rules.count; r++) {
        if (r % RULES_BETWEEN_POLLS == 0) {
            TRY(context_poll(forest->context));
        }
        const GroundRule *rule = &program->rules.items[r];
        if (r + LOOKAHEAD < program->rules.count) {
            prefetch_nodes(forest, rule + LOOKAHEAD);
        }
        uint32_t anchor = connect_head(forest, rule);
        for (uint32_t i = 0; i < rule->literal_count; i++) {
            GroundLiteral literal = program->literals.items[rule->first_literal + i];
            anchor = unite(forest, anchor, connect_literal(forest, literal));
        }
        anchors[r] = anchor == NO_ANCHOR ? program->atom_count : anchor;
    }
    return STATUS_OK;
}

static Status connect_preferences(Forest *forest, uint32_t *anchors) {
    const GroundProgram *program = forest->program;
    TRY(keyed_reset(&forest->names, 2 * program->preferences.count));
    for (size_t i = 0; i < program->preferences.count; i++) {
        const Preference *preference = &program->preferences.items[i];
        forest->names.entries.items[2 * i] = (KeyedItem){.key = (uint64_t)preference->better};
        forest->names.entries.items[2 * i + 1] = (KeyedItem){.key = (uint64_t)preference->worse};
    }
    TRY(keyed_sort(&forest->names, NULL, NULL));
    for (size_t i = 0; i < program->preferences.count; i++) {
        const Preference *preference = &program->preferences.items[i];
        uint32_t names = unite(forest, name_node(forest, preference->better),
                               name_node(forest, preference->worse));
        anchors[i] = unite(forest, names, preference->atom);
    }
    return STATUS_OK;
}

static Status connect_all(Forest *forest, size_t node_count, Roots *roots) {
    const GroundProgram *program = forest->program;
    uint32_t *parents = forest->parents;
    for (uint32_t node = 0; node < node_count; node++) {
        parents[node] = node;
    }
    for (size_t a = 0; a < program->applications.count; a++) {
        const Application *application = &program->applications.items[a];
        for (uint32_t i = 1; i < application->count; i++) {
            parents[application->first_atom + i] = application->first_atom;
        }
    }
    for (size_t i = 0; i < program->hints.count; i++) {
        unite(forest, program->hints.items[i].atom, program->hints.items[i].condition);
    }
    connect_expressions(forest);
    TRY(connect_preferences(forest, roots->preference_roots));
    TRY(connect_rules(forest, roots->rule_roots));

    /* A parent is never above its child, so one pass finds every root. */
    for (uint32_t node = 0; node < node_count; node++) {
        parents[node] = MIN(parents[parents[node]], program->atom_count);
    }
    for (size_t r = 0; r < program->rules.count; r++) {
        roots->rule_roots[r] = parents[roots->rule_roots[r]];
    }
    for (size_t i = 0; i < program->preferences.count; i++) {
        roots->preference_roots[i] = parents[roots->preference_roots[i]];
    }
    return STATUS_OK;
}

Status roots_find(Context *context, const GroundProgram *program, Roots *roots) {
    Memory *memory = context->memory;
    size_t node_count = (size_t)program->atom_count + 1 + 2 * program->preferences.count;
    *roots = (Roots){
        .atom_roots = memory_allocate(memory, node_count, sizeof(Atom)),
        .rule_roots = memory_allocate(memory, program->rules.count, sizeof(Atom)),
        .preference_roots = memory_allocate(memory, program->preferences.count, sizeof(Atom)),
    };
    Forest forest = {
        .context = context,
        .program = program,
        .parents = roots->atom_roots,
        .expression_anchors = memory_allocate(memory, program->expressions.count, sizeof(Atom)),
        .element_reach = memory_allocate_zeroed(memory, program->elements.count, sizeof(uint32_t)),
        .names = {.memory = memory},
    };
    bool has_room = roots->atom_roots && roots->rule_roots && roots->preference_roots &&
                    forest.expression_anchors && forest.element_reach && node_count < UNVISITED;
    Status status = has_room ? connect_all(&forest, node_count, roots) : STATUS_LIMIT;
    memory_free(memory, forest.expression_anchors);
    memory_free(memory, forest.element_reach);
    keyed_free(&forest.names);
    return status;
}

void roots_free(Memory *memory, Roots *roots) {
    memory_free(memory, roots->atom_roots);
    memory_free(memory, roots->rule_roots);
    memory_free(memory, roots->preference_roots);
}
