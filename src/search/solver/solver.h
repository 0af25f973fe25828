/* The conflict-driven solver for one component of a ground program.
 *
 * A solver is for one thread. It is reused: loading replaces the program and keeps the room, so a
 * tiny component allocates nothing once the solver is warm. Equal calls on an equal program give
 * equal results, whatever was loaded before. Every call that gives a Status fails only with
 * STATUS_LIMIT (memory, deadline or cancellation); after that only solver_load, solver_statistics
 * and solver_free may follow. */
#pragma once

#include "ground/ground.h"

typedef struct Solver Solver;

/* An atom of the program or a selector, or its negation. */
typedef uint32_t SolverLiteral;

static inline SolverLiteral solver_literal(Atom atom, bool holds) {
    return atom << 1 | (uint32_t)!holds;
}

static inline SolverLiteral solver_negate(SolverLiteral literal) {
    return literal ^ 1;
}

static inline Atom solver_atom(SolverLiteral literal) {
    return literal >> 1;
}

typedef enum {
    SOLVE_FOUND,   /* there is an answer set to read */
    SOLVE_NONE,    /* there is none, or no further one */
    SOLVE_UNKNOWN, /* the conflict budget is spent */
} SolveResult;

/* What to look for; all zero asks for any answer set. The solver copies the arrays. */
typedef struct {
    const SolverLiteral *assumptions;
    size_t assumption_count;

    /* Decided first, and false: no answer set that meets the assumptions and clauses has a proper
     * subset of the true ones among these that the first one found has. */
    const SolverLiteral *minimal;
    size_t minimal_count;

    /* With `projected`, solver_next gives one answer set for each way to assign these atoms. */
    bool projected;
    const Atom *projection;
    size_t projection_count;

    /* NULL, or a cost for each priority: only answer sets that are lexicographically no worse. */
    const int64_t *cost_bound;

    uint64_t conflict_budget; /* for each call; 0 for none */
} SolveRequest;

/* Totals since solver_new. */
typedef struct {
    uint64_t choices, conflicts, restarts;
    uint64_t budgets; /* long sums, each counted once for each limit and load */
} SolverStatistics;

/* Gives NULL when the budget is spent. */
MUST_CHECK Solver *solver_new(Context *context);

/* Accepts NULL. */
void solver_free(Solver *solver);

/* `program` has no HEAD_RESTORING rule, and stays unchanged until the next load. An operation that
 * does not fit counts as undefined. The sum of the magnitudes of the costs at one priority must be
 * below 2^62. */
MUST_CHECK Status solver_load(Solver *solver, const GroundProgram *program);

/* Looks for a first answer set. Costs matter only through `cost_bound`. */
MUST_CHECK Status solver_solve(Solver *solver, const SolveRequest *request, SolveResult *result);

/* After solver_solve or solver_next has found an answer set, with only reading calls since: finds
 * another for the same request. Each comes once, and memory does not grow with their number. */
MUST_CHECK Status solver_next(Solver *solver, SolveResult *result);

/* After solver_solve or solver_improve has found an answer set, with only reading calls since:
 * finds one with lower costs for the same request. SOLVE_NONE proves the last one optimal; it stays
 * readable, also after a failure. To list all optima, solve again with its costs as the bound. */
MUST_CHECK Status solver_improve(Solver *solver, SolveResult *result);

/* The last answer set found since the load: a truth value for each atom and selector. The pointer
 * lasts until the next call that gives a Status. */
const bool *solver_model(const Solver *solver);

/* The distinct priorities of the program's costs, highest first. */
const int64_t *solver_priorities(const Solver *solver, size_t *count);

/* The last answer set's cost at each of those. May be passed as `cost_bound`. */
const int64_t *solver_costs(const Solver *solver);

/* Whether the budgets show a least cost at the highest priority that they allow. Other constraints
 * may leave no answer set of that cost. */
bool solver_least_cost(const Solver *solver, int64_t *cost);

/* After solver_solve gave SOLVE_NONE: assumptions that cannot hold together (within `cost_bound`).
 * Empty when there is no answer set whatever is assumed. Not always minimal. */
const SolverLiteral *solver_core(const Solver *solver, size_t *count);

/* A fresh atom, numbered after all others, that needs no rule. It is free, but false if nothing
 * forces it, and answer sets that differ only in selectors count as one. A clause with its negation
 * applies while the selector is assumed, and is retracted by adding that negation alone. */
MUST_CHECK Status solver_add_selector(Solver *solver, Atom *selector);

/* From now until the next load, one of the literals holds in every answer set. Ends an enumeration.
 * The clause may be empty or repeat an atom. */
MUST_CHECK Status solver_add_clause(Solver *solver, const SolverLiteral *literals, size_t count);

/* Makes later searches try `literal` before its negation, until they learn better. Ends an
 * enumeration. */
void solver_suggest(Solver *solver, SolverLiteral literal);

SolverStatistics solver_statistics(const Solver *solver);
