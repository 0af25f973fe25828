#include "support/random_ground.h"

#include "ground/print.h"
#include "support/context.h"

enum { MOST_ISLANDS = 3, LONGEST_BODY = 8, ORIGIN_COUNT = 2, NAME_COUNT = 4 };

/* A rule mostly keeps to one island of atoms. */
typedef struct {
    GRand *random;
    GroundProgram *program;
    unsigned features;
    unsigned island_count, island;
    unsigned islands[RANDOM_MOST_ATOMS];
    GroundLiteral body[LONGEST_BODY];
    uint32_t body_count;
} Maker;

static uint32_t below(GRand *random, size_t bound) {
    return (uint32_t)g_rand_int_range(random, 0, (int32_t)bound);
}

static bool chance(Maker *maker, unsigned percent) {
    return below(maker->random, 100) < percent;
}

static int64_t between(Maker *maker, int32_t least, int32_t most) {
    return g_rand_int_range(maker->random, least, most + 1);
}

static Atom pick_atom(Maker *maker) {
    Atom atom = 0;
    for (unsigned attempt = 0; attempt < 12; attempt++) {
        atom = below(maker->random, maker->program->atom_count);
        if (maker->islands[atom] == maker->island) {
            break;
        }
    }
    return atom;
}

/* GROUND_NONE if the island seems to have none. */
static ApplicationId pick_application(Maker *maker) {
    const GroundProgram *program = maker->program;
    for (unsigned attempt = 0; attempt < 4 && program->applications.count > 0; attempt++) {
        ApplicationId id = below(maker->random, program->applications.count);
        const Application *application = &program->applications.items[id];
        if (application->count == 0 || maker->islands[application->first_atom] == maker->island) {
            return id;
        }
    }
    return GROUND_NONE;
}

static void add_atoms(Maker *maker) {
    GroundProgram *program = maker->program;
    uint32_t wanted = (uint32_t)between(maker, 2, RANDOM_MOST_ATOMS);
    while (program->atom_count < wanted) {
        Atom first = program->atom_count;
        if (maker->features & WITH_FUNCTIONS && chance(maker, 45)) {
            int64_t least = between(maker, -1, 1);
            Value values[] = {value_from_small(least), value_from_small(least + 1),
                              value_from_small(least + 2)};
            uint32_t count = chance(maker, 5) ? 0 : (uint32_t)between(maker, 1, 3);
            ApplicationId id = 0;
            ASSERT_OK(ground_add_application(program, values, MIN(count, wanted - first), &id));
        } else {
            ASSERT_OK(ground_add_atoms(program, 1, &first));
        }
        for (unsigned island = below(maker->random, maker->island_count);
             first < program->atom_count; first++) {
            maker->islands[first] = island;
        }
    }
}

static ExpressionId constant(Maker *maker, Value value) {
    ExpressionId id = 0;
    ASSERT_OK(ground_add_constant(maker->program, value, &id));
    return id;
}

static ExpressionId make_expression(Maker *maker, unsigned depth) {
    static const Operator operators[] = {OPERATOR_ADD,    OPERATOR_SUBTRACT, OPERATOR_MULTIPLY,
                                         OPERATOR_DIVIDE, OPERATOR_ABSOLUTE, OPERATOR_MAX};
    ExpressionId id = 0;
    if (depth > 0 && chance(maker, 35)) {
        Operator operation = operators[below(maker->random, G_N_ELEMENTS(operators))];
        ExpressionId operands[2];
        operands[0] = make_expression(maker, depth - 1);
        operands[1] = make_expression(maker, depth - 1);
        ASSERT_OK(ground_add_operation(maker->program, operation, operands,
                                       operator_arity(operation).most, &id));
        return id;
    }
    ApplicationId application = chance(maker, 65) ? pick_application(maker) : GROUND_NONE;
    if (application == GROUND_NONE) {
        return constant(maker, value_from_small(between(maker, -1, 3)));
    }
    ASSERT_OK(ground_add_read(maker->program, application, &id));
    return id;
}

static uint32_t comparison(Maker *maker, Relation relation, ExpressionId left, ExpressionId right) {
    uint32_t number = 0;
    ASSERT_OK(ground_add_comparison(maker->program, (Comparison){relation, left, right}, &number));
    return number;
}

static uint32_t make_aggregate(Maker *maker) {
    GroundProgram *program = maker->program;
    GroundAggregate aggregate = {.first = (uint32_t)program->elements.count};
    if (program->aggregates.count > 0 && chance(maker, 15)) {
        aggregate = program->aggregates.items[below(maker->random, program->aggregates.count)];
    } else {
        bool has_negative = chance(maker, 40);
        unsigned seen = 0;
        for (unsigned left = below(maker->random, 5); left > 0; left--) {
            Atom atom = pick_atom(maker);
            WeightedAtom element = {atom, between(maker, has_negative ? -2 : 1, 3)};
            if (!(seen >> atom & 1)) {
                ASSERT_OK(VECTOR_PUSH(program->memory, &program->elements, element));
                aggregate.count++;
            }
            seen |= 1U << atom;
        }
    }
    aggregate.lower = between(maker, -1, 3);
    aggregate.upper = chance(maker, 40) ? 100 : aggregate.lower + between(maker, 0, 2);
    aggregate.outside = chance(maker, 25);
    uint32_t number = 0;
    ASSERT_OK(ground_add_aggregate(program, aggregate, &number));
    return number;
}

static GroundLiteral make_literal(Maker *maker) {
    Sign sign = chance(maker, 55) ? SIGN_POSITIVE : chance(maker, 85) ? SIGN_NOT : SIGN_NOT_NOT;
    if (maker->features & WITH_FUNCTIONS && chance(maker, 30)) {
        ExpressionId left = make_expression(maker, 2);
        ExpressionId right = chance(maker, 10) ? left : make_expression(maker, 1);
        Relation relation = (Relation)between(maker, 1, 6);
        return ground_literal(GROUND_COMPARISON, comparison(maker, relation, left, right), sign);
    }
    if (maker->features & WITH_AGGREGATES && chance(maker, 25)) {
        return ground_literal(GROUND_AGGREGATE, make_aggregate(maker), sign);
    }
    return ground_literal(GROUND_ATOM, pick_atom(maker), sign);
}

static void start_rule(Maker *maker, unsigned most_literals) {
    maker->island = maker->islands[below(maker->random, maker->program->atom_count)];
    maker->body_count = below(maker->random, most_literals + 1);
    for (uint32_t i = 0; i < maker->body_count; i++) {
        maker->body[i] = make_literal(maker);
    }
}

static void finish_rule(Maker *maker, GroundRule rule) {
    rule.literal_count = maker->body_count;
    rule.origin = below(maker->random, ORIGIN_COUNT);
    ASSERT_OK(ground_add_rule(maker->program, rule, maker->body));
}

/* The body keeps an assigned value among the candidates. */
static GroundRule make_function_head(Maker *maker, ApplicationId id) {
    const Application *application = &maker->program->applications.items[id];
    if (chance(maker, 40)) {
        return (GroundRule){HEAD_DEFAULT,
                            application->first_atom + below(maker->random, application->count)};
    }
    ExpressionId value = make_expression(maker, 2);
    const Value *candidates = maker->program->values.items + application->first_value;
    ExpressionId least = constant(maker, candidates[0]);
    ExpressionId most = constant(maker, candidates[application->count - 1]);
    maker->body[maker->body_count++] =
        ground_literal(GROUND_COMPARISON, comparison(maker, RELATION_LESS, value, least), SIGN_NOT);
    maker->body[maker->body_count++] = ground_literal(
        GROUND_COMPARISON, comparison(maker, RELATION_GREATER, value, most), SIGN_NOT);
    return (GroundRule){chance(maker, 50) ? HEAD_ASSIGN : HEAD_ASSIGN_DEFAULT, id, value};
}

static void add_regular_rule(Maker *maker) {
    GroundProgram *program = maker->program;
    start_rule(maker, chance(maker, 60) ? 1 : 3);
    ApplicationId application = chance(maker, 35) ? pick_application(maker) : GROUND_NONE;
    GroundRule rule = {chance(maker, 35) ? HEAD_CHOICE : HEAD_ATOM};
    rule.head = pick_atom(maker);
    if (application != GROUND_NONE && program->applications.items[application].count > 0) {
        rule = make_function_head(maker, application);
    } else if (maker->features & WITH_DISJUNCTION && chance(maker, 30)) {
        rule = (GroundRule){HEAD_DISJUNCTION, (uint32_t)program->disjuncts.count,
                            (uint32_t)between(maker, 2, 3)};
        for (uint32_t i = 0; i < rule.detail; i++) {
            ASSERT_OK(VECTOR_PUSH(program->memory, &program->disjuncts, pick_atom(maker)));
        }
    } else if (maker->body_count > 0 && chance(maker, 12)) {
        rule = (GroundRule){HEAD_NONE};
    }
    finish_rule(maker, rule);
}

/* An instance has the same name in all its rules. Constraints ask for some of the heads. */
static void add_restoring_rules(Maker *maker) {
    GroundProgram *program = maker->program;
    Atom heads[RANDOM_MOST_CR_RULES];
    uint32_t count = (uint32_t)between(maker, 2, RANDOM_MOST_CR_RULES);
    for (uint32_t i = 0; i < count; i++) {
        start_rule(maker, chance(maker, 50) ? 0 : 2);
        heads[i] = i > 0 && chance(maker, 25) ? heads[i - 1] : pick_atom(maker);
        GroundRule rule = {HEAD_RESTORING, heads[i], GROUND_NONE};
        if (chance(maker, 80)) {
            Value instance = value_from_small(below(maker->random, NAME_COUNT + 1));
            bool is_named = value_to_small(instance) < NAME_COUNT;
            rule.detail = (uint32_t)program->restorers.count;
            ASSERT_OK(VECTOR_PUSH(program->memory, &program->restorers,
                                  (Restorer){instance, is_named ? instance : VALUE_UNDEFINED}));
        }
        finish_rule(maker, rule);
    }
    for (unsigned left = below(maker->random, 4); left > 0; left--) {
        maker->body_count = (uint32_t)between(maker, 1, 3);
        for (uint32_t i = 0; i < maker->body_count; i++) {
            maker->body[i] =
                ground_literal(GROUND_ATOM, heads[below(maker->random, count)], SIGN_NOT);
        }
        finish_rule(maker, (GroundRule){HEAD_NONE});
    }
}

static Atom any_atom_or_none(Maker *maker, unsigned percent_none) {
    return chance(maker, percent_none) ? GROUND_NONE
                                       : below(maker->random, maker->program->atom_count);
}

static void add_directives(Maker *maker) {
    GroundProgram *program = maker->program;
    for (unsigned left = below(maker->random, 4) + 1;
         maker->features & WITH_PREFERENCES && left--;) {
        int64_t better = between(maker, 0, NAME_COUNT - 1);
        int64_t worse = between(maker, chance(maker, 85) ? (int32_t)better + 1 : 0, NAME_COUNT);
        Preference preference = {value_from_small(better), value_from_small(worse),
                                 any_atom_or_none(maker, 50)};
        ASSERT_OK(VECTOR_PUSH(program->memory, &program->preferences, preference));
    }
    for (unsigned left = below(maker->random, 6) + 1; maker->features & WITH_COSTS && left--;) {
        Cost cost = {any_atom_or_none(maker, 10)};
        cost.weight = between(maker, -2, 3);
        cost.priority = between(maker, -1, 1);
        ASSERT_OK(VECTOR_PUSH(program->memory, &program->costs, cost));
    }
    for (unsigned left = below(maker->random, 4); maker->features & WITH_HINTS && left--;) {
        Hint hint = {any_atom_or_none(maker, 0)};
        hint.condition = any_atom_or_none(maker, 60);
        hint.modifier = (Modifier)between(maker, MODIFIER_SIGN, MODIFIER_FACTOR);
        hint.bias = (int32_t)between(maker, -2, 3);
        ASSERT_OK(VECTOR_PUSH(program->memory, &program->hints, hint));
    }
}

GroundProgram random_ground_program(Context *context, uint32_t seed, unsigned features) {
    GroundProgram program = {.memory = context->memory};
    Maker maker = {g_rand_new_with_seed(seed), &program, features};
    maker.island_count = below(maker.random, MOST_ISLANDS) + 1;
    for (unsigned i = 0; i < ORIGIN_COUNT; i++) {
        ASSERT_OK(VECTOR_PUSH(program.memory, &program.origins, (Location){0}));
    }
    add_atoms(&maker);
    unsigned most_rules = (features & WITH_RESTORING ? 1 : 2) * program.atom_count;
    for (unsigned left = below(maker.random, most_rules) + 1; left > 0; left--) {
        add_regular_rule(&maker);
    }
    if (features & WITH_RESTORING) {
        add_restoring_rules(&maker);
    }
    add_directives(&maker);
    g_rand_free(maker.random);
    return program;
}

static void shuffle(GRand *random, void *items, size_t count, size_t size) {
    char *bytes = items;
    for (size_t i = count; bytes && i > 1; i--) {
        size_t other = below(random, i);
        for (size_t b = 0; b < size; b++) {
            char byte = bytes[(i - 1) * size + b];
            bytes[(i - 1) * size + b] = bytes[other * size + b];
            bytes[other * size + b] = byte;
        }
    }
}

#define COPY_VECTOR(to, from, vector)                                                              \
    for (size_t i = 0; i < (from)->vector.count; i++) {                                            \
        ASSERT_OK(VECTOR_PUSH((to)->memory, &(to)->vector, (from)->vector.items[i]));              \
    }
#define SHUFFLE_VECTOR(random, vector)                                                             \
    shuffle(random, (vector).items, (vector).count, sizeof *(vector).items)

static ExpressionId copy_expression(GroundProgram *to, const GroundProgram *from, ExpressionId id) {
    const Expression *expression = &from->expressions.items[id];
    if (expression->kind == EXPRESSION_CONSTANT) {
        ASSERT_OK(ground_add_constant(to, expression->constant, &id));
    } else if (expression->kind == EXPRESSION_APPLICATION) {
        ASSERT_OK(ground_add_read(to, expression->first, &id));
    } else {
        ExpressionId operands[2];
        for (uint32_t i = expression->count; i-- > 0;) {
            operands[i] = copy_expression(to, from, from->operands.items[expression->first + i]);
        }
        ASSERT_OK(
            ground_add_operation(to, expression->operation, operands, expression->count, &id));
    }
    return id;
}

static GroundLiteral copy_literal(GRand *random, GroundProgram *to, const GroundProgram *from,
                                  GroundLiteral literal) {
    uint32_t number = ground_number(literal);
    if (ground_kind(literal) == GROUND_COMPARISON) {
        Comparison copy = from->comparisons.items[number];
        copy.right = copy_expression(to, from, copy.right);
        copy.left = copy_expression(to, from, copy.left);
        ASSERT_OK(ground_add_comparison(to, copy, &number));
    } else if (ground_kind(literal) == GROUND_AGGREGATE) {
        GroundAggregate copy = from->aggregates.items[number];
        ASSERT_OK(VECTOR_RESERVE(to->memory, &to->elements, to->elements.count + copy.count + 1));
        for (uint32_t i = 0; i < copy.count; i++) {
            to->elements.items[to->elements.count++] = from->elements.items[copy.first + i];
        }
        copy.first = (uint32_t)to->elements.count - copy.count;
        shuffle(random, to->elements.items + copy.first, copy.count, sizeof(WeightedAtom));
        ASSERT_OK(ground_add_aggregate(to, copy, &number));
    }
    return ground_literal(ground_kind(literal), number, ground_sign(literal));
}

static void copy_rule(GRand *random, GroundProgram *to, const GroundProgram *from,
                      GroundRule rule) {
    GroundLiteral body[LONGEST_BODY];
    for (uint32_t i = 0; i < rule.literal_count; i++) {
        body[i] = copy_literal(random, to, from, from->literals.items[rule.first_literal + i]);
    }
    shuffle(random, body, rule.literal_count, sizeof *body);
    if (rule.kind == HEAD_ASSIGN || rule.kind == HEAD_ASSIGN_DEFAULT) {
        rule.detail = copy_expression(to, from, rule.detail);
    } else if (rule.kind == HEAD_DISJUNCTION) {
        shuffle(random, to->disjuncts.items + rule.head, rule.detail, sizeof(Atom));
    }
    ASSERT_OK(ground_add_rule(to, rule, body));
}

GroundProgram shuffled_ground_program(const GroundProgram *program, uint32_t seed) {
    GRand *random = g_rand_new_with_seed(seed);
    GroundProgram copy = {.memory = program->memory, .atom_count = program->atom_count};
    COPY_VECTOR(&copy, program, applications)
    COPY_VECTOR(&copy, program, values)
    COPY_VECTOR(&copy, program, disjuncts)
    COPY_VECTOR(&copy, program, restorers)
    COPY_VECTOR(&copy, program, preferences)
    COPY_VECTOR(&copy, program, costs)
    COPY_VECTOR(&copy, program, hints)
    COPY_VECTOR(&copy, program, origins)
    for (size_t r = program->rules.count; r-- > 0;) {
        for (unsigned times = below(random, 4) == 0 ? 2 : 1; times > 0; times--) {
            copy_rule(random, &copy, program, program->rules.items[r]);
        }
    }
    SHUFFLE_VECTOR(random, copy.rules);
    SHUFFLE_VECTOR(random, copy.preferences);
    SHUFFLE_VECTOR(random, copy.costs);
    SHUFFLE_VECTOR(random, copy.hints);
    g_rand_free(random);
    return copy;
}

char *ground_program_text(const Context *context, const GroundProgram *program) {
    GString *text = g_string_new(NULL);
    for (size_t a = 0; a < program->applications.count; a++) {
        const Application *application = &program->applications.items[a];
        for (uint32_t i = 0; i < application->count; i++) {
            Value value = program->values.items[application->first_value + i];
            g_string_append_printf(text, "%% #atom(%u) is #application(%zu) = %d\n",
                                   application->first_atom + i, a, (int)value_to_small(value));
        }
    }
    ground_print(program, context->store, (GroundNames){0}, text);
    return g_string_free(text, FALSE);
}
