#include "search/solver/solver.h"

#include "search/solver/budget/budgets.h"
#include "search/solver/clauses.h"
#include "search/solver/cores.h"
#include "search/solver/enumeration.h"
#include "search/solver/gates.h"
#include "search/solver/hints.h"
#include "search/solver/objective.h"
#include "search/solver/order.h"
#include "search/solver/translation.h"

/* All that a load replaces. The engine's path starts with the objective's guard, and goes on with
 * the assumptions. */
typedef struct {
    Engine engine;
    Objective *objective;
    Budgets budgets;
    Cores cores;
    Enumeration enumeration;
    Lits atoms; /* the literal of each atom and selector */
    uint32_t program_atoms, program_variables;

    Words assumptions, projection; /* of the request */
    Lits minimal;
    bool projected;
    uint64_t budget;

    SolveResult last;
    bool enumerating; /* the request has had its first solver_next */
    LIST(bool) model;
    int64_t *costs;
    Words core;
    Lits clause;
} Problem;

struct Solver {
    Context *context;
    Escape escape;
    Pool pool, scratch, checks;
    SolverStatistics statistics;
    Problem problem;
};

Solver *solver_new(Context *context) {
    Solver *solver = memory_allocate_zeroed(context->memory, 1, sizeof(Solver));
    if (solver) {
        solver->context = context;
        solver->pool = solver->scratch = solver->checks =
            pool_start(context->memory, &solver->escape);
    }
    return solver;
}

void solver_free(Solver *solver) {
    if (solver) {
        pool_destroy(&solver->pool);
        pool_destroy(&solver->scratch);
        pool_destroy(&solver->checks);
        memory_free(solver->context->memory, solver);
    }
}

static void load(Solver *solver, const GroundProgram *program) {
    Problem *problem = &solver->problem;
    Engine *engine = &problem->engine;
    *problem = (Problem){.program_atoms = program->atom_count, .last = SOLVE_NONE};
    pool_reset(&solver->pool);
    pool_reset(&solver->scratch);
    engine_start(engine, &solver->pool, solver->context, &solver->statistics);

    LongSums long_sums = {&solver->scratch};
    engine->long_sums = solver->context->is_off[MECHANISM_BUDGETS] ? NULL : &long_sums;
    Translation translation = translation_start(engine, &solver->scratch, program);
    translation_find_totals(&translation);
    translation_preset(&translation);
    translation_complete(&translation);
    translation_define_totals(&translation);
    translation_add_loops(&translation, &solver->checks);
    for (Atom atom = 0; atom < program->atom_count; atom++) {
        LIST_PUSH(engine->pool, &problem->atoms, translation.literals[atom]);
        LIST_PUSH(engine->pool, &problem->model, false);
    }

    problem->objective = objective_new(engine, program, problem->atoms.items);
    problem->costs = POOL_NEW(engine->pool, int64_t, problem->objective->levels.count);
    hints_add(engine, program, problem->atoms.items);
    budgets_attach(&problem->budgets, &translation, problem->objective);
    solver->statistics.budgets += problem->budgets.count;
    gates_forget(engine);
    pool_reset(&solver->scratch);
    problem->program_variables = engine->assignments.count;
}

Status solver_load(Solver *solver, const GroundProgram *program) {
    RETURN_CATCHING(&solver->escape, load(solver, program));
}

static Lit lit_from(const Problem *problem, SolverLiteral literal) {
    return problem->atoms.items[solver_atom(literal)] ^ (literal & 1);
}

static void end_search(Problem *problem) {
    engine_backtrack(&problem->engine, 0);
    problem->last = SOLVE_NONE;
    problem->enumerating = false;
}

static void set_requested(Problem *problem, bool requested) {
    for (uint32_t i = 0; i < problem->minimal.count; i++) {
        Lit literal = problem->minimal.items[i];
        order_phase_hints(&problem->engine, literal)->requested =
            requested ? lit_not(literal) & 1 : POLARITY_NONE;
        order_update_tier(&problem->engine, lit_variable(literal));
    }
}

static void copy_words(Pool *pool, Words *list, const uint32_t *words, size_t count) {
    list->count = 0;
    for (size_t i = 0; i < count; i++) {
        LIST_PUSH(pool, list, words[i]);
    }
}

static void take_request(Problem *problem, const SolveRequest *request) {
    Pool *pool = problem->engine.pool;
    copy_words(pool, &problem->assumptions, request->assumptions, request->assumption_count);
    copy_words(pool, &problem->projection, request->projection, request->projection_count);
    problem->projected = request->projected;
    problem->budget = request->conflict_budget;
    set_requested(problem, false);
    problem->minimal.count = 0;
    for (size_t i = 0; i < request->minimal_count; i++) {
        LIST_PUSH(pool, &problem->minimal, lit_from(problem, request->minimal[i]));
    }
    set_requested(problem, true);
}

static SolveResult start_search(Problem *problem) {
    Engine *engine = &problem->engine;
    budgets_limit(engine, &problem->budgets, problem->objective);
    engine->path.count = 0;
    LIST_PUSH(engine->pool, &engine->path, problem->objective->guard);
    for (uint32_t i = 0; i < problem->assumptions.count; i++) {
        LIST_PUSH(engine->pool, &engine->path, lit_from(problem, problem->assumptions.items[i]));
    }
    if (problem->objective->guard != LIT_TRUE && problem->assumptions.count == 0) {
        return cores_search(engine, &problem->cores, problem->objective, problem->budget);
    }
    return engine_search(engine, problem->budget);
}

static SolveResult conclude(Problem *problem, SolveResult result) {
    if (result == SOLVE_FOUND) {
        for (uint32_t i = 0; i < problem->atoms.count; i++) {
            problem->model.items[i] = engine_is_true(&problem->engine, problem->atoms.items[i]);
        }
        objective_read(problem->objective, problem->costs);
        engine_work(&problem->engine, problem->atoms.count / 8);
    }
    return problem->last = result;
}

/* The path's literal at index i is decided on level i + 1, and is assumption i - 1. */
static void find_core(Problem *problem) {
    Engine *engine = &problem->engine;
    if (engine->inconsistent || engine->level == 0) {
        return;
    }
    problem->clause.count = 0;
    engine_trace(engine, (LitSpan){&engine->path.items[engine->level], 1}, &problem->clause);
    LIST_PUSH(engine->pool, &problem->core, problem->assumptions.items[engine->level - 1]);
    for (uint32_t i = 0; i < problem->clause.count; i++) {
        uint32_t level = engine_assignment(engine, problem->clause.items[i])->level;
        if (level > 1) {
            LIST_PUSH(engine->pool, &problem->core, problem->assumptions.items[level - 2]);
        }
    }
}

static SolveResult solve(Problem *problem, const SolveRequest *request) {
    engine_poll(&problem->engine);
    end_search(problem);
    take_request(problem, request);
    objective_limit(&problem->engine, problem->objective, request->cost_bound, false);
    problem->core.count = 0;
    if (conclude(problem, start_search(problem)) == SOLVE_NONE) {
        find_core(problem);
    }
    return problem->last;
}

Status solver_solve(Solver *solver, const SolveRequest *request, SolveResult *result) {
    RETURN_CATCHING(&solver->escape, *result = solve(&solver->problem, request));
}

static void start_enumeration(Problem *problem) {
    Engine *engine = &problem->engine;
    enumeration_start(engine, &problem->enumeration,
                      problem->projected ? 0 : problem->program_variables);
    uint32_t count = problem->projected ? problem->projection.count : problem->program_atoms;
    for (uint32_t i = 0; i < count; i++) {
        Atom atom = problem->projected ? problem->projection.items[i] : i;
        enumeration_project(engine, &problem->enumeration, problem->atoms.items[atom]);
    }
    problem->enumerating = true;
}

static SolveResult find_next(Problem *problem) {
    Engine *engine = &problem->engine;
    if (problem->last == SOLVE_NONE) {
        return SOLVE_NONE;
    }
    if (!problem->enumerating) {
        start_enumeration(problem);
    }
    if (problem->last == SOLVE_FOUND) {
        enumeration_pin(engine, &problem->enumeration);
        if (!enumeration_advance(engine, &problem->enumeration)) {
            return conclude(problem, SOLVE_NONE);
        }
    }
    return conclude(problem, enumeration_search(engine, &problem->enumeration, problem->budget));
}

Status solver_next(Solver *solver, SolveResult *result) {
    RETURN_CATCHING(&solver->escape, *result = find_next(&solver->problem));
}

static SolveResult improve(Problem *problem) {
    engine_poll(&problem->engine);
    end_search(problem);
    if (problem->objective->levels.count == 0) {
        return SOLVE_NONE;
    }
    objective_limit(&problem->engine, problem->objective, problem->costs, true);
    return conclude(problem, start_search(problem));
}

Status solver_improve(Solver *solver, SolveResult *result) {
    RETURN_CATCHING(&solver->escape, *result = improve(&solver->problem));
}

const bool *solver_model(const Solver *solver) {
    return solver->problem.model.items;
}

const int64_t *solver_priorities(const Solver *solver, size_t *count) {
    *count = solver->problem.objective->priorities.count;
    return solver->problem.objective->priorities.items;
}

const int64_t *solver_costs(const Solver *solver) {
    return solver->problem.costs;
}

bool solver_least_cost(const Solver *solver, int64_t *cost) {
    const Problem *problem = &solver->problem;
    if (problem->budgets.is_guide_least) {
        *cost = problem->objective->levels.items[0].constant +
                problem->budgets.cost_caps.items[0].guide_cost;
    }
    return problem->budgets.is_guide_least;
}

const SolverLiteral *solver_core(const Solver *solver, size_t *count) {
    *count = solver->problem.core.count;
    return solver->problem.core.items;
}

static Atom add_selector(Problem *problem) {
    Engine *engine = &problem->engine;
    end_search(problem);
    Lit literal = engine_add_variable(engine);
    order_phase_hints(engine, literal)->hinted = POLARITY_NEGATIVE;
    LIST_PUSH(engine->pool, &problem->model, false);
    LIST_PUSH(engine->pool, &problem->atoms, literal);
    return problem->atoms.count - 1;
}

Status solver_add_selector(Solver *solver, Atom *selector) {
    RETURN_CATCHING(&solver->escape, *selector = add_selector(&solver->problem));
}

static void add_clause(Problem *problem, const SolverLiteral *literals, size_t count) {
    end_search(problem);
    problem->clause.count = 0;
    for (size_t i = 0; i < count; i++) {
        LIST_PUSH(problem->engine.pool, &problem->clause, lit_from(problem, literals[i]));
    }
    clauses_add(&problem->engine, problem->clause.items, problem->clause.count);
}

Status solver_add_clause(Solver *solver, const SolverLiteral *literals, size_t count) {
    RETURN_CATCHING(&solver->escape, add_clause(&solver->problem, literals, count));
}

void solver_suggest(Solver *solver, SolverLiteral literal) {
    end_search(&solver->problem);
    order_suggest(&solver->problem.engine, lit_from(&solver->problem, literal));
}

SolverStatistics solver_statistics(const Solver *solver) {
    return solver->statistics;
}
