/* Orders goals greedily from each table that could drive the join, and keeps the cheapest order. */
#include "eval/join/shortcuts.h"

/* Longer bodies try only the greedy choice of driver. */
enum { MOST_GOALS_TO_COMPARE = 120 };

/* Fewer recent rows always drive their join. */
enum { FEWEST_INDEXED_RECENT_ROWS = 8192 };

#define LAST_RESORT_RANK 1e200
#define MOST_ROWS 1e100

/* Repeats may be commoner than the statistics say, and before such a fanout it is cheap to look. */
#define FANOUT_WORTH_PROJECTING 64
#define PROJECTION_COST 8.0

typedef struct {
    const Goals *goals;
    Knowledge *known;
    bool *is_placed;
    GArray *moves;
    unsigned driver; /* the goal that must be the first to expand, until it has; or NO_GOAL */
    double rows;
    double cost;
    unsigned projected; /* how many variables had been given up at the last projection */
} GreedyOrder;

/* Lower runs sooner: filters by what they save for their cost, then expansions by their size. */
static double rank(const GreedyOrder *attempt, unsigned goal, const Estimate *estimate) {
    if (estimate->last_resort) {
        return LAST_RESORT_RANK;
    }
    if (estimate->expands && attempt->driver != NO_GOAL) {
        return goal == attempt->driver ? 1 : LAST_RESORT_RANK / 2;
    }
    double setup = estimate->setup / attempt->rows;
    if (estimate->fanout > 1) {
        return estimate->fanout;
    }
    return estimate->row_cost == 0 ? -1 : (estimate->fanout - 1) / (estimate->row_cost + setup);
}

static unsigned pick(const GreedyOrder *attempt, Estimate *best_estimate) {
    unsigned best = NO_GOAL;
    double best_rank = 0;
    for (unsigned i = 0; i < attempt->goals->goals->len; i++) {
        if (attempt->is_placed[i]) {
            continue;
        }
        Estimate estimate = estimate_goal(attempt->goals, goal_at(attempt->goals, i),
                                          attempt->known, attempt->rows);
        if (estimate.is_ready && (best == NO_GOAL || rank(attempt, i, &estimate) < best_rank)) {
            best = i;
            best_rank = rank(attempt, i, &estimate);
            *best_estimate = estimate;
        }
    }
    return best;
}

/* Before an expansion, decides whether to drop repeated rows, and what that is likely to leave.
 * That would store the rows of a stream. */
static bool project(GreedyOrder *attempt, const Estimate *estimate) {
    if (attempt->rows < BATCH_ROWS || attempt->goals->spec->mode == MODE_GROUND ||
        spec_stream(attempt->goals->spec)) {
        return false;
    }
    EarlyProjection projection =
        shortcut_projection(attempt->goals, attempt->known, attempt->is_placed);
    bool shrinks = projection.combinations < attempt->rows;
    if (projection.given_up == attempt->projected ||
        (!shrinks && estimate->fanout < FANOUT_WORTH_PROJECTING)) {
        return false;
    }
    attempt->projected = projection.given_up;
    attempt->cost += attempt->rows * PROJECTION_COST;
    attempt->rows = MIN(attempt->rows, projection.combinations);
    return true;
}

static void place(GreedyOrder *attempt, unsigned goal, const Estimate *estimate) {
    bool projects = estimate->expands && project(attempt, estimate);
    unsigned partner = estimate->expands && !estimate->scans
                           ? shortcut_partner(attempt->goals, goal, attempt->known,
                                              attempt->is_placed, attempt->rows * estimate->fanout)
                           : NO_GOAL;
    const Goal *entry = goal_at(attempt->goals, goal);
    for (unsigned i = 0; estimate->expands && i + entry->has_value < entry->count; i++) {
        Knowledge *operand = &attempt->known[entry->operands[i]];
        operand->is_chosen |= !operand->is_bound;
    }
    attempt->cost += estimate->setup + attempt->rows * estimate->row_cost;
    attempt->rows = CLAMP(attempt->rows * estimate->fanout, 1, MOST_ROWS);
    attempt->is_placed[goal] = true;
    attempt->driver = goal == attempt->driver ? NO_GOAL : attempt->driver;
    learn_from_goal(attempt->goals, goal_at(attempt->goals, goal), attempt->known, attempt->rows);
    Move move = {goal,     estimate->scans, attempt->rows,          estimate->slices,
                 projects, partner,         estimate->follows_order};
    g_array_append_val(attempt->moves, move);
}

static bool is_complete(const GreedyOrder *attempt) {
    const Goals *goals = attempt->goals;
    for (unsigned i = 0; i < goals->spec->output_count; i++) {
        if (!attempt->known[goals->outputs[i]].is_bound) {
            return false;
        }
    }
    return goals->spec->is_partial || attempt->moves->len == goals->goals->len;
}

static void know_givens(GreedyOrder *attempt) {
    const Goals *goals = attempt->goals;
    for (unsigned i = 0; i < goals->variables->len; i++) {
        attempt->known[i] = (Knowledge){variable_at(goals, i)->kind != VARIABLE_FREE, false, 1};
    }
    const JoinFeed *feed = goals->spec->feed;
    if (feed) {
        attempt->rows = MAX(feed->rows, 2);
        double distinct = CLAMP((double)feed->extent, 1, attempt->rows);
        for (unsigned i = 0; i < goals->spec->fed_count; i++) {
            attempt->known[goals->spec->fed[i]] = (Knowledge){true, false, distinct, true};
        }
    }
}

/* Replaces `best` if the order that starts at `driver` is complete and cheaper. */
static void try_driver(const Goals *goals, unsigned driver, GreedyOrder *best) {
    GreedyOrder attempt = {.goals = goals,
                           .known = g_new0(Knowledge, goals->variables->len + 1),
                           .is_placed = g_new0(bool, goals->goals->len + 1),
                           .moves =
                               g_array_sized_new(false, false, sizeof(Move), goals->goals->len),
                           .driver = driver,
                           .rows = 1};
    know_givens(&attempt);
    Estimate estimate;
    if (driver != NO_GOAL && goal_access(goals, goal_at(goals, driver))->stream) {
        estimate = estimate_goal(goals, goal_at(goals, driver), attempt.known, attempt.rows);
        place(&attempt, driver, &estimate);
    }
    for (unsigned goal = pick(&attempt, &estimate); goal != NO_GOAL;
         goal = pick(&attempt, &estimate)) {
        place(&attempt, goal, &estimate);
    }
    GArray *loser = attempt.moves;
    if (is_complete(&attempt) && (!best->moves || attempt.cost < best->cost)) {
        loser = best->moves;
        best->moves = attempt.moves;
        best->cost = attempt.cost;
    }
    if (loser) {
        g_array_unref(loser);
    }
    g_free(attempt.is_placed);
    g_free(attempt.known);
}

static bool may_drive(const Goals *goals, const Goal *goal) {
    for (unsigned i = 0; goal->kind == GOAL_ROWS && i + goal->has_value < goal->count; i++) {
        if (variable_at(goals, goal->operands[i])->kind == VARIABLE_FREE) {
            return true;
        }
    }
    return false;
}

/* A plan that runs once and costs this little is done sooner than another order is tried. */
static bool is_cheap_enough(const Goals *goals, const GreedyOrder *best) {
    enum { NEGLIGIBLE_COST = 2000 };
    bool runs_once = true;
    for (unsigned i = 0; i < goals->variables->len; i++) {
        runs_once &= variable_at(goals, i)->kind != VARIABLE_PARAMETER;
    }
    return runs_once && best->moves && best->cost < NEGLIGIBLE_COST;
}

/* There may be as many levels as rows, so any index is cheaper than a scan for each of them. */
static bool try_small_level(const Goals *goals, GreedyOrder *best) {
    for (unsigned i = 0; goals->spec->is_repeated && i < goals->goals->len; i++) {
        const Goal *goal = goal_at(goals, i);
        if (goal->kind == GOAL_ROWS && goal_access(goals, goal)->is_level &&
            table_size(goal_access(goals, goal)->certain) < FEWEST_INDEXED_RECENT_ROWS) {
            try_driver(goals, i, best);
            return true;
        }
    }
    return false;
}

static GArray *best_order(const Goals *goals) {
    GreedyOrder best = {0};
    for (unsigned i = 0; i < goals->goals->len; i++) {
        const Goal *goal = goal_at(goals, i);
        if (goal->kind == GOAL_ROWS && goal_access(goals, goal)->stream) {
            try_driver(goals, i, &best);
            return best.moves;
        }
        if (goal->kind == GOAL_ROWS && goal_access(goals, goal)->view == VIEW_RECENT) {
            try_driver(goals, i, &best);
            if (table_recent_size(goal_access(goals, goal)->certain) < FEWEST_INDEXED_RECENT_ROWS) {
                return best.moves;
            }
        }
    }
    if (try_small_level(goals, &best)) {
        return best.moves;
    }
    try_driver(goals, NO_GOAL, &best);
    if (is_cheap_enough(goals, &best)) {
        return best.moves;
    }
    for (unsigned i = 0; goals->goals->len <= MOST_GOALS_TO_COMPARE && i < goals->goals->len; i++) {
        if (may_drive(goals, goal_at(goals, i))) {
            try_driver(goals, i, &best);
        }
    }
    return best.moves;
}

static void set_all_lazy(Goals *goals, bool is_lazy) {
    for (unsigned i = 0; i < goals->goals->len; i++) {
        goal_at(goals, i)->is_lazy = is_lazy && goal_at(goals, i)->may_be_lazy;
    }
}

GArray *goals_order(Goals *goals) {
    set_all_lazy(goals, true);
    GArray *moves = best_order(goals);
    if (moves) {
        return moves;
    }
    /* Some value is needed to bind a variable, as in `p(f + 1)`. The other reads can stay lazy. */
    set_all_lazy(goals, false);
    moves = best_order(goals);
    for (unsigned i = 0; moves && i < goals->goals->len; i++) {
        Goal *goal = goal_at(goals, i);
        goal->is_lazy = goal->may_be_lazy;
        GArray *lazier = goal->is_lazy ? best_order(goals) : NULL;
        if (lazier) {
            g_array_unref(moves);
            moves = lazier;
        }
        goal->is_lazy = lazier != NULL;
    }
    return moves;
}
