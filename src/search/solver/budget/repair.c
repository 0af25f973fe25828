/* Rounds the groups that the relaxation splits, and then tries short chains of moves among the
 * alternatives that its prices make least unattractive. Excess is allowed at a penalty, which grows
 * while there is some and shrinks while there is none, so the search keeps crossing the limits. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "search/solver/budget/relaxation.h"

enum {
    LEAST_CANDIDATES = 512,
    CANDIDATES_FOR_EACH_ROW = 32,
    LARGEST_SEARCHED_GROUP = 256,
    MOST_TRIALS = 1 << 24,
    PATIENCE_WITHOUT_SOLUTION = 16, /* in chains for each candidate */
    LONGEST_CHAIN = 3,
    FAILURES_FOR_EACH_PENALTY = 12,
};

#define NO_MOVE UINT32_MAX

typedef enum { MOVE_BEST, MOVE_RANDOM } MoveRule;

static const double PENALTY_CHANGE = 1.25;
static const double PENALTY_LIMIT = 1e12;
static const double TOLERANCE = 1e-6;

typedef struct {
    float loss;
    uint32_t scatter, alternative;
} RepairCandidate;

typedef struct {
    Relaxation *relaxation;
    int64_t *excesses; /* by row: the load less the capacity */
    uint32_t exceeded; /* how many are positive */
    int64_t cost;
    double *penalties; /* by row, for one unit of excess, beyond its price */
    Words candidates;
    uint32_t chain, best_chain; /* the present one, and that of the best solution */
    uint32_t trials;
    uint32_t *moved_in; /* by group: its last chain */
    Words left;         /* the alternatives given up since the best solution */
    bool has_best;
    int64_t best_cost;
} Repair;

/* Adds the alternative, or with `sign` -1 removes it. Gives the change in cost and penalties. */
static double shift(Repair *repair, uint32_t alternative, int sign) {
    const Relaxation *relaxation = repair->relaxation;
    repair->cost += sign * relaxation->costs[alternative];
    double change = (double)(sign * relaxation->costs[alternative]);
    for (uint32_t i = relaxation->column_starts[alternative];
         i < relaxation->column_starts[alternative + 1]; i++) {
        uint32_t row = relaxation->columns[i].index;
        int64_t before = MAX(repair->excesses[row], 0);
        repair->excesses[row] += sign * relaxation->columns[i].weight;
        int64_t after = MAX(repair->excesses[row], 0);
        repair->exceeded += (after > 0) - (before > 0);
        change += (double)(after - before) * (relaxation->prices[row] + repair->penalties[row]);
    }
    return change;
}

static uint32_t *choice_beside(const Repair *repair, uint32_t alternative) {
    return &repair->relaxation->choices[repair->relaxation->groups->group_of.items[alternative]];
}

static double take(Repair *repair, uint32_t alternative) {
    uint32_t *choice = choice_beside(repair, alternative);
    double change = shift(repair, *choice, -1);
    *choice = alternative;
    return change + shift(repair, alternative, 1);
}

static double try_out(Repair *repair, uint32_t alternative) {
    uint32_t before = *choice_beside(repair, alternative);
    double change = take(repair, alternative);
    take(repair, before);
    return change;
}

static void round_group(Repair *repair, uint32_t group) {
    const uint32_t *starts = repair->relaxation->groups->starts.items;
    for (uint32_t alternative = starts[group]; alternative < starts[group + 1]; alternative++) {
        uint32_t before = repair->relaxation->choices[group];
        if (take(repair, alternative) >= 0) {
            take(repair, before);
        }
    }
}

/* Gives whether this is the best solution so far. */
static bool note_solution(Repair *repair) {
    if (repair->exceeded > 0 || (repair->has_best && repair->cost >= repair->best_cost)) {
        return false;
    }
    repair->has_best = true;
    repair->best_chain = repair->chain;
    repair->best_cost = repair->cost;
    repair->left.count = 0;
    return true;
}

static bool is_unbeatable(const Repair *repair) {
    const Relaxation *relaxation = repair->relaxation;
    return repair->has_best && (double)(repair->best_cost - relaxation->cost_stride) <
                                   relaxation->least_cost - TOLERANCE;
}

static int compare_candidates(const void *left, const void *right) {
    const RepairCandidate *first = left;
    const RepairCandidate *second = right;
    if (first->loss != second->loss) {
        return first->loss < second->loss ? -1 : 1;
    }
    return (first->scatter > second->scatter) - (first->scatter < second->scatter);
}

/* Each comes with its group's present choice, as the way back. */
static void list_candidates(Repair *repair) {
    const Relaxation *relaxation = repair->relaxation;
    const ChoiceGroups *groups = relaxation->groups;
    LIST(RepairCandidate) all = {0};
    for (uint32_t a = 0; a < groups->literals.count; a++) {
        uint32_t choice = *choice_beside(repair, a);
        if (a != choice &&
            groups_size(groups, groups->group_of.items[a]) <= LARGEST_SEARCHED_GROUP) {
            double loss = relaxation_price(relaxation, a) - relaxation_price(relaxation, choice);
            for (const Relaxation *higher = relaxation->higher; higher; higher = higher->higher) {
                loss += fabs(relaxation_price(higher, a) - relaxation_price(higher, choice));
            }
            LIST_PUSH(
                relaxation->scratch, &all,
                (RepairCandidate){loss > TOLERANCE ? (float)loss : 0, XXH32(&a, sizeof a, 0), a});
        }
    }
    if (all.count > 0) {
        qsort(all.items, all.count, sizeof(RepairCandidate), compare_candidates);
    }
    bool *is_listed = POOL_NEW(relaxation->scratch, bool, groups_count(groups));
    uint32_t most = LEAST_CANDIDATES + CANDIDATES_FOR_EACH_ROW * relaxation->rows->count;
    for (uint32_t i = 0; i < MIN(all.count, most); i++) {
        uint32_t alternative = all.items[i].alternative;
        LIST_PUSH(relaxation->scratch, &repair->candidates, alternative);
        uint32_t group = groups->group_of.items[alternative];
        if (!is_listed[group]) {
            is_listed[group] = true;
            LIST_PUSH(relaxation->scratch, &repair->candidates, relaxation->choices[group]);
        }
    }
    LIST_RELEASE(relaxation->scratch, &all);
}

static bool is_movable(const Repair *repair, uint32_t alternative) {
    return alternative != *choice_beside(repair, alternative) &&
           repair->moved_in[repair->relaxation->groups->group_of.items[alternative]] !=
               repair->chain;
}

/* Among the candidates from a random one on: the first, or else the best. */
static uint32_t pick_move(Repair *repair, MoveRule rule) {
    uint32_t count = repair->candidates.count;
    uint32_t place = XXH32(&repair->trials, sizeof repair->trials, 0) % count;
    uint32_t best = NO_MOVE;
    double best_change = INFINITY;
    for (uint32_t i = 0; i < count && (rule == MOVE_BEST || best == NO_MOVE); i++) {
        uint32_t alternative = repair->candidates.items[place];
        place = place + 1 == count ? 0 : place + 1;
        double change = is_movable(repair, alternative) ? try_out(repair, alternative) : INFINITY;
        if (change < best_change) {
            best = alternative;
            best_change = change;
        }
    }
    repair->trials += rule == MOVE_BEST ? count : 1;
    engine_work(repair->relaxation->engine, rule == MOVE_BEST ? count : 1);
    return best;
}

static void take_back(Repair *repair, uint32_t count) {
    while (repair->left.count > count) {
        take(repair, LIST_POP(&repair->left));
    }
}

/* Moves a few different groups, and keeps the moves up to the first point where they have done no
 * harm. Gives whether they have done any good. */
static bool try_chain(Repair *repair, MoveRule first) {
    uint32_t start = repair->left.count;
    double change = 0;
    repair->chain++;
    for (unsigned length = 0; length < LONGEST_CHAIN; length++) {
        uint32_t move = pick_move(repair, length == 0 ? first : MOVE_BEST);
        if (move == NO_MOVE) {
            break;
        }
        LIST_PUSH(repair->relaxation->scratch, &repair->left, *choice_beside(repair, move));
        repair->moved_in[repair->relaxation->groups->group_of.items[move]] = repair->chain;
        change += take(repair, move);
        if (note_solution(repair) || change <= TOLERANCE) {
            return change < -TOLERANCE;
        }
    }
    take_back(repair, start);
    return false;
}

static void adapt_penalties(const Repair *repair) {
    for (uint32_t row = 0; row < repair->relaxation->rows->count; row++) {
        double *penalty = &repair->penalties[row];
        if (repair->excesses[row] > 0) {
            *penalty = fmin(*penalty * PENALTY_CHANGE, PENALTY_LIMIT);
        } else if (repair->exceeded == 0) {
            *penalty = fmax(*penalty / PENALTY_CHANGE, 1 / PENALTY_LIMIT);
        }
    }
}

static bool may_go_on(const Repair *repair) {
    uint32_t patience =
        repair->candidates.count * (repair->has_best ? 1 : PATIENCE_WITHOUT_SOLUTION);
    return repair->chain < repair->best_chain + patience && repair->trials < MOST_TRIALS &&
           !is_unbeatable(repair);
}

static void search_nearby(Repair *repair) {
    list_candidates(repair);
    uint32_t failures = 0;
    while (may_go_on(repair)) {
        failures = try_chain(repair, failures == 0 ? MOVE_BEST : MOVE_RANDOM) ? 0 : failures + 1;
        if (failures == FAILURES_FOR_EACH_PENALTY) {
            adapt_penalties(repair);
            failures = 0;
        }
    }
    if (repair->has_best) {
        take_back(repair, 0);
    }
}

bool relaxation_repair(Relaxation *relaxation, int64_t *cost) {
    uint32_t group_count = groups_count(relaxation->groups);
    Repair repair = {
        .relaxation = relaxation,
        .excesses = POOL_NEW(relaxation->scratch, int64_t, relaxation->rows->count),
        .moved_in = POOL_NEW(relaxation->scratch, uint32_t, group_count),
        .penalties = POOL_NEW(relaxation->scratch, double, relaxation->rows->count),
    };
    for (uint32_t row = 0; row < relaxation->rows->count; row++) {
        repair.excesses[row] = -relaxation->rows->items[row].capacity;
        repair.penalties[row] =
            (double)relaxation->cost_stride / (double)relaxation->rows->items[row].range.stride;
        repair.exceeded += repair.excesses[row] > 0;
    }
    for (uint32_t group = 0; group < group_count; group++) {
        shift(&repair, relaxation->choices[group], 1);
    }
    for (uint32_t i = 0; i < relaxation->split_groups.count; i++) {
        round_group(&repair, relaxation->split_groups.items[i]);
    }
    note_solution(&repair);
    if (!is_unbeatable(&repair)) {
        search_nearby(&repair);
    }
    *cost = repair.best_cost;
    return repair.has_best;
}
