/* The search for a smaller model of a reduct, as clauses over free atoms, one for each node. */
#include "search/solver/solver.h"
#include "search/verify/reduct.h"

typedef struct {
    const Reduct *reduct;
    const uint8_t *states;
    GroundProgram free_nodes;
    Solver *solver;
    VECTOR(SolverLiteral) clause;
} SmallerModelProblem;

/* An aggregate that the subset satisfies has its node. */
static Status require_sum(SmallerModelProblem *problem, const Sum *sum) {
    GroundProgram *program = &problem->free_nodes;
    const WeightedAtom *elements = problem->reduct->program->elements.items;
    GroundAggregate copy = *sum->aggregate;
    copy.first = (uint32_t)program->elements.count;
    for (uint32_t i = 0; i < copy.count; i++) {
        TRY(VECTOR_PUSH(program->memory, &program->elements, elements[sum->aggregate->first + i]));
    }
    GroundLiteral body[] = {
        ground_literal(GROUND_AGGREGATE, (uint32_t)program->aggregates.count, SIGN_POSITIVE),
        ground_literal(GROUND_ATOM, sum->node, SIGN_NOT)};
    TRY(VECTOR_PUSH(program->memory, &program->aggregates, copy));
    return ground_add_rule(program, (GroundRule){.kind = HEAD_NONE, .literal_count = 2}, body);
}

static Status load_nodes(SmallerModelProblem *problem) {
    const Reduct *reduct = problem->reduct;
    Atom first = 0;
    TRY(ground_add_atoms(&problem->free_nodes, (uint32_t)reduct->node_count, &first));
    for (ReductNode node = 0; node < reduct->node_count; node++) {
        GroundRule rule = {problem->states[node] == SUBSET_KEPT ? HEAD_ATOM : HEAD_CHOICE, node};
        if (problem->states[node] != SUBSET_DROPPED) {
            TRY(ground_add_rule(&problem->free_nodes, rule, NULL));
        }
    }
    for (size_t i = 0; i < reduct->sums.count; i++) {
        TRY(require_sum(problem, &reduct->sums.items[i]));
    }
    return solver_load(problem->solver, &problem->free_nodes);
}

static Status push_node(SmallerModelProblem *problem, ReductNode node, bool holds) {
    return VECTOR_PUSH(problem->free_nodes.memory, &problem->clause, solver_literal(node, holds));
}

static Status end_clause(SmallerModelProblem *problem) {
    size_t count = problem->clause.count;
    problem->clause.count = 0;
    return solver_add_clause(problem->solver, problem->clause.items, count);
}

static Status ask(SmallerModelProblem *problem, SolveResult *result) {
    const Reduct *reduct = problem->reduct;
    TRY(load_nodes(problem));
    for (size_t c = 0; c < reduct->implications.count; c++) {
        const Implication *implication = &reduct->implications.items[c];
        for (uint32_t i = 0; i < implication->body_count + implication->head_count; i++) {
            TRY(push_node(problem, reduct->nodes.items[implication->first + i],
                          i >= implication->body_count));
        }
        TRY(end_clause(problem));
    }
    for (Atom atom = 0; atom < reduct->program->atom_count; atom++) {
        TRY(problem->states[atom] == SUBSET_OPEN ? push_node(problem, atom, false) : STATUS_OK);
    }
    TRY(end_clause(problem));
    return solver_solve(problem->solver, &(SolveRequest){0}, result);
}

Status reduct_ask_solver(const Reduct *reduct, const uint8_t *states, bool *has_smaller) {
    Memory *memory = reduct->context->memory;
    SmallerModelProblem problem = {reduct, states, {.memory = memory}, solver_new(reduct->context)};
    SolveResult result = SOLVE_NONE;
    Status status = problem.solver ? ask(&problem, &result) : STATUS_LIMIT;
    *has_smaller = result == SOLVE_FOUND;
    solver_free(problem.solver);
    ground_free(&problem.free_nodes);
    VECTOR_FREE(memory, &problem.clause);
    return status;
}
