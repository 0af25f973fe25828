/* What small random programs do not reach: sizes, limits and messages. */
#include "ground/print.h"
#include "search/search.h"
#include "support/context.h"

static const Source source = {"rules.lp", "one.\ntwo.\n", 10};

static Context *context;
static GroundProgram program;
static Search *search;

static void set_up(void) {
    context = test_context_new(2);
    program = (GroundProgram){.memory = context->memory};
    ASSERT_OK(VECTOR_PUSH(program.memory, &program.origins, (Location){&source, 1, 1}));
    ASSERT_OK(VECTOR_PUSH(program.memory, &program.origins, (Location){&source, 2, 1}));
}

static void tear_down(void) {
    search_free(search);
    ground_free(&program);
    test_context_free(context);
}

TestSuite(search, .init = set_up, .fini = tear_down);

#define MUST(call)                                                                                 \
    do {                                                                                           \
        if ((call) != STATUS_OK) {                                                                 \
            cr_assert_fail(#call);                                                                 \
        }                                                                                          \
    } while (0)

static Atom atoms(size_t count) {
    Atom first = 0;
    MUST(ground_add_atoms(&program, count, &first));
    return first;
}

static GroundLiteral holds(Atom atom) {
    return ground_literal(GROUND_ATOM, atom, SIGN_POSITIVE);
}

static GroundLiteral lacks(Atom atom) {
    return ground_literal(GROUND_ATOM, atom, SIGN_NOT);
}

static void head(HeadKind kind, Atom atom) {
    MUST(ground_add_rule(&program, (GroundRule){kind, atom, GROUND_NONE}, NULL));
}

/* Rules with a body come from the second line. */
static void rule(HeadKind kind, Atom atom, GroundLiteral first, GroundLiteral second) {
    GroundRule added = {kind, atom, GROUND_NONE, .literal_count = 2, .origin = 1};
    MUST(ground_add_rule(&program, added, (GroundLiteral[]){first, second}));
}

static void start(SearchOptions options) {
    search_free(search);
    MUST(search_new(context, &program, options, &search));
}

static bool next(void) {
    bool found = false;
    MUST(search_next(search, &found));
    return found;
}

/* `count` free atoms in one component. */
static Atom connected_choices(size_t count) {
    Atom first = atoms(count + 1);
    for (Atom atom = first; atom < first + count; atom++) {
        head(HEAD_CHOICE, atom);
        rule(HEAD_NONE, 0, holds(atom), holds(first + count));
    }
    return first;
}

/* `operand operation f > 0`, where f is guessed to be 0 or 4 when it is defined. */
static GroundLiteral guessed_operation(Value operand, Operator operation, Atom *is_zero) {
    ApplicationId application = 0;
    *is_zero = program.atom_count;
    MUST(ground_add_application(&program, (Value[]){0, value_from_small(4)}, 2, &application));
    head(HEAD_CHOICE, *is_zero);
    head(HEAD_CHOICE, *is_zero + 1);
    ExpressionId operands[2];
    Comparison comparison = {RELATION_GREATER};
    uint32_t number = 0;
    MUST(ground_add_constant(&program, operand, &operands[0]));
    MUST(ground_add_read(&program, application, &operands[1]));
    MUST(ground_add_operation(&program, operation, operands, 2, &comparison.left));
    MUST(ground_add_constant(&program, 0, &comparison.right));
    MUST(ground_add_comparison(&program, comparison, &number));
    return ground_literal(GROUND_COMPARISON, number, SIGN_POSITIVE);
}

Test(search, an_empty_program_has_one_answer_set) {
    start((SearchOptions){0});
    cr_assert(next() && search_is_exhausted(search));
    cr_assert_not(next());
}

Test(search, many_components_each_get_a_minimal_support) {
    enum { COUNT = 20000 };
    for (size_t i = 0; i < COUNT; i++) {
        Atom first = atoms(2);
        head(HEAD_RESTORING, first);
        head(i % 2 == 0 ? HEAD_RESTORING : HEAD_ATOM, first + 1);
        rule(HEAD_NONE, 0, lacks(first), lacks(first + 1));
    }
    start((SearchOptions){0});
    cr_assert(next());
    const uint32_t *rules = NULL;
    size_t count = 0;
    ASSERT_OK(search_support(search, &rules, &count));
    cr_assert_eq(count, COUNT / 2);
    cr_assert_eq(search_statistics(search).components, COUNT);
    start((SearchOptions){.enum_mode = ENUM_MODE_CAUTIOUS});
    cr_assert(next());
    size_t wrong = 0;
    for (Atom atom = 0; atom < program.atom_count; atom++) {
        wrong += search_holds(search, atom) != (atom % 4 == 3);
    }
    cr_assert_eq(wrong, 0);
}

Test(search, consequences_and_optima_do_not_list_the_supports_of_a_component) {
    enum { PAIRS = 40 };
    Atom never = atoms(1);
    Atom always = atoms(1);
    for (size_t i = 0; i < PAIRS; i++) {
        Atom first = atoms(2);
        for (Atom atom = first; atom < first + 2; atom++) {
            head(HEAD_RESTORING, atom);
            rule(HEAD_ATOM, always, holds(atom), lacks(never));
            ASSERT_OK(VECTOR_PUSH(program.memory, &program.costs, (Cost){atom, atom == 2}));
        }
        rule(HEAD_NONE, 0, lacks(first), lacks(first + 1));
    }
    start((SearchOptions){.enum_mode = ENUM_MODE_CAUTIOUS});
    cr_assert(next());
    cr_assert(search_holds(search, always) && search_holds(search, 3));
    cr_assert_eq(search_next_true(search, 4, program.atom_count), program.atom_count);
}

/* The first component's answers outgrow the room for remembering them. */
Test(search, the_product_lists_each_answer_once_in_constant_memory) {
    enum { LOW = 13, HIGH = 2, PADDING = 200 };
    Atom low = connected_choices(LOW);
    for (size_t i = 0; i < PADDING; i++) {
        rule(HEAD_NONE, 0, holds(low), holds(atoms(1)));
    }
    Atom high = connected_choices(HIGH);
    bool *is_seen = g_new0(bool, 1 << (LOW + HIGH));
    size_t count = 0;
    size_t used_halfway = 0;
    for (start((SearchOptions){0}); next();) {
        size_t code = 0;
        for (Atom i = 0; i < LOW + HIGH; i++) {
            code = code << 1 | search_holds(search, i < LOW ? low + i : high + i - LOW);
        }
        count += is_seen[code] ? 1 << 20 : 1;
        is_seen[code] = true;
        used_halfway = count == 1 << (LOW + HIGH - 1) ? memory_used(context->memory) : used_halfway;
    }
    cr_assert_eq(count, 1 << (LOW + HIGH));
    cr_assert_leq(memory_used(context->memory), used_halfway + 4096);
    g_free(is_seen);
}

Test(search, large_components_improve_in_turns_and_keep_the_best_at_a_limit) {
    enum { SIZE = 300 };
    for (unsigned component = 0; component < 3; component++) {
        Atom first = connected_choices(SIZE);
        for (Atom atom = first; atom < first + SIZE; atom += 2) {
            rule(HEAD_NONE, 0, lacks(atom), lacks(atom + 1));
            MUST(VECTOR_PUSH(program.memory, &program.costs, (Cost){atom + atom / 2 % 2, 1}));
        }
    }
    int64_t best = INT64_MAX;
    for (start((SearchOptions){0}); next(); best = *search_whole_costs(search)) {
        cr_assert_lt(*search_whole_costs(search), best);
    }
    cr_assert(best == 0 && search_is_optimal(search));

    start((SearchOptions){0});
    cr_assert(next() && !search_is_optimal(search));
    best = *search_whole_costs(search);
    Atom first_true = search_next_true(search, 0, program.atom_count);
    atomic_store(&context->cancelled, true);
    bool found = true;
    cr_assert_eq(search_next(search, &found), STATUS_LIMIT);
    cr_assert(!found && !search_is_optimal(search) && *search_whole_costs(search) == best);
    cr_assert_eq(search_next_true(search, 0, program.atom_count), first_true);
}

Test(search, the_first_component_without_an_answer_set_is_named) {
    connected_choices(2);
    Atom bad = atoms(2);
    for (Atom atom = bad; atom < bad + 2; atom++) {
        head(HEAD_ATOM, atom);
        rule(HEAD_NONE, 0, holds(atom), holds(atom));
    }
    start((SearchOptions){0});
    cr_assert_not(next());
    size_t count = 0;
    Atom atom = 0;
    const uint32_t *origins = search_conflict_origins(search, &count, &atom);
    cr_assert(atom == bad && count == 2 && origins[0] == 1 && origins[1] == 0);
}

Test(search, an_operation_that_does_not_fit_names_rule_and_operands) {
    Atom is_zero = 0;
    GroundLiteral product = guessed_operation(
        test_value(context, "46116860184273879030000000000000000000"), OPERATOR_MULTIPLY, &is_zero);
    Atom is_wanted = atoms(1);
    rule(HEAD_NONE, 0, lacks(is_zero + 1), lacks(is_zero + 1));
    rule(HEAD_ATOM, atoms(1), product, holds(is_wanted));
    start((SearchOptions){0});
    cr_assert(next(), "the rest of the body rules the instance out");

    head(HEAD_ATOM, is_wanted);
    start((SearchOptions){0});
    bool found = true;
    cr_assert_eq(search_next(search, &found), STATUS_DATA);
    const char *text = diagnostics_text(context->diagnostics, 0);
    cr_assert(!found && strstr(text, "rules.lp:2") && strstr(text, "4611686018427387903"));
}

Test(search, many_separate_repairs_in_one_component_are_counted_without_a_long_proof) {
    enum { REPAIRS = 200 };
    Atom shared = atoms(1);
    for (size_t i = 0; i < REPAIRS; i++) {
        Atom first = atoms(2);
        head(HEAD_RESTORING, first);
        head(HEAD_RESTORING, first + 1);
        rule(HEAD_ATOM, shared, holds(first), holds(first + 1));
        rule(HEAD_NONE, 0, lacks(first), lacks(first + 1));
    }
    start((SearchOptions){.cr_minimal = CR_MINIMAL_CARDINALITY});
    cr_assert(next());
    const uint32_t *rules = NULL;
    size_t count = 0;
    ASSERT_OK(search_support(search, &rules, &count));
    cr_assert_eq(count, REPAIRS);
}

Test(search, division_by_zero_warns_once_for_a_rule) {
    for (unsigned i = 0; i < 3; i++) {
        Atom is_zero = 0;
        GroundLiteral quotient = guessed_operation(value_from_small(8), OPERATOR_DIVIDE, &is_zero);
        rule(HEAD_ATOM, atoms(1), quotient, quotient);
    }
    size_t count = 0;
    for (start((SearchOptions){0}); next();) {
        count++;
    }
    cr_assert_eq(count, 27);
    cr_assert_eq(diagnostics_count(context->diagnostics), 1);
    cr_assert(strstr(diagnostics_text(context->diagnostics, 0), "rules.lp:2"));
}

Test(search, weights_that_do_not_fit_are_an_error) {
    Atom first = connected_choices(2);
    ASSERT_OK(VECTOR_PUSH(program.memory, &program.costs, (Cost){first, INT64_MAX / 3}));
    ASSERT_OK(VECTOR_PUSH(program.memory, &program.costs, (Cost){first + 1, INT64_MIN / 3}));
    cr_assert_eq(search_new(context, &program, (SearchOptions){0}, &search), STATUS_DATA);
}

Test(search, equal_expressions_and_comparisons_get_one_number) {
    for (unsigned round = 0; round < 2; round++) {
        for (uint32_t i = 0; i < 1000; i++) {
            ExpressionId constant = 0;
            ExpressionId negation = 0;
            uint32_t number = 0;
            MUST(ground_add_constant(&program, value_from_small(i), &constant));
            MUST(ground_add_operation(&program, OPERATOR_NEGATE, &constant, 1, &negation));
            MUST(ground_add_comparison(&program, (Comparison){RELATION_LESS, negation}, &number));
            cr_assert(constant == 2 * i && negation == 2 * i + 1 && number == i);
        }
    }
}

static bool name_first_atom(void *data, Atom atom, GString *out) {
    g_string_append(out, atom == 0 ? data : "");
    return atom == 0;
}

Test(search, a_program_prints_with_the_names_given) {
    Atom is_zero = 0;
    GroundLiteral quotient = guessed_operation(value_from_small(8), OPERATOR_DIVIDE, &is_zero);
    rule(HEAD_RESTORING, atoms(1), quotient, lacks(is_zero));
    GString *text = g_string_new(NULL);
    ground_print(&program, context->store, (GroundNames){name_first_atom, NULL, "f=0"}, text);
    cr_assert_str_eq(text->str,
                     "{ f=0 }.\n{ #atom(1) }.\n#atom(2) :+ (8/#application(0)) > 0, not f=0.\n");
    g_string_free(text, TRUE);
}
