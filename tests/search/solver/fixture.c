#include "search/solver/fixture.h"

#include "search/verify/verifier.h"

Context *context;
GroundProgram program;
Solver *solver;
static Verifier *verifier;

void fixture_start(void) {
    context = test_context_new(1);
    program = (GroundProgram){.memory = context->memory};
    solver = solver_new(context);
    verifier = verifier_new(context);
    cr_assert(solver && verifier);
}

void fixture_stop(void) {
    verifier_free(verifier);
    solver_free(solver);
    ground_free(&program);
    test_context_free(context);
}

/* Criterion's assertions are too slow for the inner loops. */
static void must(Status status) {
    if (status != STATUS_OK) {
        cr_assert_fail("status %d", status);
    }
}

int32_t draw(GRand *random, int32_t least, int32_t most) {
    return g_rand_int_range(random, least, most + 1);
}

GroundLiteral holds(Atom atom) {
    return ground_literal(GROUND_ATOM, atom, SIGN_POSITIVE);
}

GroundLiteral lacks(Atom atom) {
    return ground_literal(GROUND_ATOM, atom, SIGN_NOT);
}

void add_rule(GroundRule rule, const GroundLiteral *body, uint32_t count) {
    rule.literal_count = count;
    must(ground_add_rule(&program, rule, body));
}

Atom add_atoms(uint32_t count) {
    Atom first = 0;
    must(ground_add_atoms(&program, count, &first));
    return first;
}

static void allow(Atom first, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        add_rule((GroundRule){HEAD_CHOICE, first + i}, NULL, 0);
    }
}

Atom add_choices(uint32_t count) {
    Atom first = add_atoms(count);
    allow(first, count);
    return first;
}

GroundLiteral sum_between(Atom first, uint32_t stride, uint32_t count, const int64_t *weights,
                          int64_t lower, int64_t upper) {
    GroundAggregate aggregate = {(uint32_t)program.elements.count, count, lower, upper, false};
    for (uint32_t i = 0; i < count; i++) {
        must(VECTOR_PUSH(program.memory, &program.elements,
                         (WeightedAtom){first + i * stride, weights ? weights[i] : 1}));
    }
    uint32_t number = 0;
    must(ground_add_aggregate(&program, aggregate, &number));
    return ground_literal(GROUND_AGGREGATE, number, SIGN_POSITIVE);
}

void require(GroundLiteral literal) {
    FORBID(ground_literal(ground_kind(literal), ground_number(literal), SIGN_NOT));
}

ApplicationId add_guessed(const Value *candidates, uint32_t count) {
    ApplicationId application = 0;
    must(ground_add_application(&program, candidates, count, &application));
    allow(program.applications.items[application].first_atom, count);
    return application;
}

ExpressionId constant(int64_t integer) {
    ExpressionId expression = 0;
    must(ground_add_constant(&program, value_from_small(integer), &expression));
    return expression;
}

ExpressionId value_of(ApplicationId application) {
    ExpressionId expression = 0;
    must(ground_add_read(&program, application, &expression));
    return expression;
}

ExpressionId operation(Operator kind, ExpressionId left, ExpressionId right) {
    ExpressionId expression = 0;
    must(ground_add_operation(&program, kind, (ExpressionId[]){left, right},
                              operator_arity(kind).most, &expression));
    return expression;
}

GroundLiteral compare(ExpressionId left, Relation relation, ExpressionId right) {
    uint32_t number = 0;
    must(ground_add_comparison(&program, (Comparison){relation, left, right}, &number));
    return ground_literal(GROUND_COMPARISON, number, SIGN_POSITIVE);
}

static bool is_verified(Status status, const SolveResult *result) {
    must(status);
    if (*result != SOLVE_FOUND) {
        return false;
    }
    Verdict verdict;
    must(verifier_check(verifier, &program, solver_model(solver), NULL, &verdict));
    if (verdict.flaw != FLAW_NONE) {
        cr_assert_fail("flaw %d", verdict.flaw);
    }
    return true;
}

bool solve(SolveRequest request) {
    SolveResult result = SOLVE_NONE;
    return is_verified(solver_solve(solver, &request, &result), &result);
}

bool next(void) {
    SolveResult result = SOLVE_NONE;
    return is_verified(solver_next(solver, &result), &result);
}

bool improve(void) {
    SolveResult result = SOLVE_NONE;
    return is_verified(solver_improve(solver, &result), &result);
}

size_t count_answer_sets(void) {
    must(solver_load(solver, &program));
    size_t count = 0;
    for (bool found = solve((SolveRequest){0}); found; found = next()) {
        count++;
    }
    return count;
}
