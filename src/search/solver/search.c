/* The main loop, and when it restarts, forgets and simplifies. */
#include "search/solver/clauses.h"
#include "search/solver/order.h"
#include "search/solver/vivify.h"

enum {
    FIRST_MODE_CONFLICTS = 2000,
    STABLE_RESTART_UNIT = 256,
    LEAST_RESTART_GAP = 8,
    REDUCE_GAP = 1000,
    REDUCE_GAP_GROWTH = 15,
    WORK_FOR_EACH_VIVIFYING = 16,
};

static const double RESTART_MARGIN = 1.1;
static const double FOCUSED_DECAY = 0.95;
static const double STABLE_DECAY = 0.97;

/* The sequence 1, 1, 2, 1, 1, 2, 4, ..., from index 1. */
static uint64_t luby(uint64_t index) {
    while ((index & (index + 1)) != 0) {
        index -= (UINT64_C(1) << (63 - __builtin_clzll(index))) - 1;
    }
    return (index + 1) / 2;
}

static bool restart_is_due(const Schedule *schedule) {
    return schedule->conflicts >= schedule->restart &&
           (schedule->stable || schedule->recent_glue > RESTART_MARGIN * schedule->usual_glue);
}

/* Keeps the decisions that would be made again at once. */
static void restart(Engine *engine) {
    Schedule *schedule = &engine->schedule;
    SolverVariable next = lit_variable(order_next(engine));
    uint32_t level = engine->path.count;
    while (level < engine->level) {
        Lit decision = engine_decision(engine, level + 1);
        if (!order_precedes(engine, lit_variable(decision), next)) {
            break;
        }
        level++;
    }
    engine_backtrack(engine, level);
    engine->statistics->restarts++;
    schedule->restart =
        schedule->conflicts +
        (schedule->stable ? (uint64_t)STABLE_RESTART_UNIT * luby(++schedule->stable_restarts)
                          : LEAST_RESTART_GAP);
}

static bool mode_is_over(const Schedule *schedule) {
    return schedule->stable ? schedule->conflicts >= schedule->stable_end
                            : schedule->work >= schedule->focused_end;
}

/* Rare restarts suit finding answers, and frequent ones suit refutations, so they take turns. The
 * frequent ones get a share of work, since on a long trail their conflicts cost far more. */
static void switch_mode(Engine *engine) {
    Schedule *schedule = &engine->schedule;
    schedule->stable = !schedule->stable;
    if (!schedule->stable) {
        schedule->focused_end = schedule->work + (schedule->work - schedule->stable_start) / 2;
        schedule->restart = schedule->conflicts + LEAST_RESTART_GAP;
        return;
    }
    uint64_t round = ++schedule->modes;
    schedule->stable_start = schedule->work;
    schedule->stable_end = schedule->conflicts + FIRST_MODE_CONFLICTS * round * round;
    schedule->stable_restarts = 1;
    schedule->restart = schedule->conflicts + STABLE_RESTART_UNIT;
    order_forget_target(engine);
}

static void tidy_clauses(Engine *engine) {
    Schedule *schedule = &engine->schedule;
    if (schedule->reductions > 0) {
        vivify_clauses(engine, (schedule->work - schedule->vivified) / WORK_FOR_EACH_VIVIFYING);
        clauses_reduce(engine);
    }
    schedule->vivified = schedule->work;
    schedule->reduce =
        schedule->conflicts + REDUCE_GAP + (uint64_t)REDUCE_GAP_GROWTH * schedule->reductions++;
}

static void maintain(Engine *engine) {
    Schedule *schedule = &engine->schedule;
    if (mode_is_over(schedule)) {
        switch_mode(engine);
    }
    if (restart_is_due(schedule)) {
        restart(engine);
    }
}

/* Simplifying reads the whole problem, so it waits until the search has done more than that. */
static void simplify_if_due(Engine *engine) {
    Schedule *schedule = &engine->schedule;
    if (engine->level == 0 && engine->trail.count > schedule->simplified &&
        schedule->work >= schedule->simplify && schedule->conflicts > 0) {
        clauses_simplify(engine);
        schedule->simplified = engine->trail.count;
        schedule->simplify = schedule->work + engine->arena.count + engine->watches.count;
    }
}

static void handle_conflict(Engine *engine) {
    if (engine->schedule.stable) {
        order_update_target(engine);
    }
    engine_learn(engine);
    order_decay(engine, engine->schedule.stable ? STABLE_DECAY : FOCUSED_DECAY);
}

SolveResult engine_search(Engine *engine, uint64_t budget) {
    uint64_t last_conflict = budget == 0 ? UINT64_MAX : engine->schedule.conflicts + budget;
    while (!engine->inconsistent) {
        if (!engine_propagate(engine)) {
            handle_conflict(engine);
            continue;
        }
        simplify_if_due(engine);
        if (engine->level < engine->path.count) {
            if (engine_is_false(engine, engine->path.items[engine->level])) {
                return SOLVE_NONE;
            }
            engine_decide(engine, engine->path.items[engine->level]);
        } else if (engine->schedule.conflicts >= last_conflict) {
            return SOLVE_UNKNOWN;
        } else if (engine->schedule.conflicts >= engine->schedule.reduce) {
            tidy_clauses(engine);
        } else if (engine->trail.count < engine->assignments.count) {
            maintain(engine);
            engine->statistics->choices++;
            engine_decide(engine, order_next(engine));
        } else if (!engine->judge || engine->judge->kind->settle(engine, engine->judge)) {
            return SOLVE_FOUND;
        } else {
            handle_conflict(engine);
        }
    }
    return SOLVE_NONE;
}
