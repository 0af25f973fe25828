/* The primal simplex method with generalised upper bounds (Dantzig and Van Slyke). Each group has a
 * key alternative that takes whatever share the others leave, so the basis has a place only for
 * each row, however many groups there are. A place holds an alternative, a row's slack, or its
 * excess. */
#include <math.h>
#include <string.h>
#include <xxhash.h>

#include "search/solver/budget/relaxation.h"

enum { LEAST_WORK = 1 << 22, WORK_FOR_EACH_ENTRY = 1000, MOST_PASSES = 200 };

static const double TOLERANCE = 1e-9;
static const double EXCESS_PENALTY = 1e4; /* in the highest cost, for a typical weight */

#define NO_GROUP UINT32_MAX
#define NO_PLACE UINT32_MAX

typedef struct {
    uint32_t group; /* NO_GROUP for a slack or an excess */
    uint32_t index; /* the alternative, or the row */
    bool is_excess;
} SimplexColumn;

/* Rows are divided by their scales. The relaxation's choices are the keys. */
typedef struct {
    Relaxation *relaxation;
    uint32_t size;
    double *scales;
    SimplexColumn *basis;
    double *inverse;                /* by place, then by row */
    double *values, *direction;     /* by place */
    double *key_shares, *key_falls; /* by group; zero between uses */
    uint32_t *order;                /* of the groups in this pass */
    uint32_t shuffled;
    double cost_factor, penalty, tolerance;
    uint64_t work, work_end;
} Simplex;

typedef struct {
    double step;
    uint32_t place; /* that leaves; NO_PLACE if a key does */
    uint32_t group; /* whose key leaves */
} SimplexBlock;

static double *inverse_row(const Simplex *simplex, uint32_t place) {
    return simplex->inverse + (size_t)place * simplex->size;
}

static double price_of(const Simplex *simplex, uint32_t alternative) {
    return relaxation_price(simplex->relaxation, alternative) +
           (simplex->cost_factor - 1) * (double)simplex->relaxation->costs[alternative];
}

static double cost_of(const Simplex *simplex, SimplexColumn column) {
    const Relaxation *relaxation = simplex->relaxation;
    if (column.group == NO_GROUP) {
        return column.is_excess ? simplex->penalty : 0;
    }
    return simplex->cost_factor * (double)(relaxation->costs[column.index] -
                                           relaxation->costs[relaxation->choices[column.group]]);
}

static void lower_prices(const Simplex *simplex, uint32_t place, double factor) {
    const double *inverse = inverse_row(simplex, place);
    for (uint32_t row = 0; factor != 0 && row < simplex->size; row++) {
        simplex->relaxation->prices[row] -= factor * inverse[row] / simplex->scales[row];
    }
}

static void compute_prices(const Simplex *simplex) {
    memset(simplex->relaxation->prices, 0, simplex->size * sizeof(double));
    for (uint32_t place = 0; place < simplex->size; place++) {
        lower_prices(simplex, place, cost_of(simplex, simplex->basis[place]));
    }
}

static void add_to_direction(Simplex *simplex, uint32_t row, double amount) {
    for (uint32_t place = 0; place < simplex->size; place++) {
        simplex->direction[place] += amount * inverse_row(simplex, place)[row];
    }
    simplex->work += simplex->size;
}

static void add_alternative(Simplex *simplex, uint32_t alternative, double sign) {
    const Relaxation *relaxation = simplex->relaxation;
    for (uint32_t i = relaxation->column_starts[alternative];
         i < relaxation->column_starts[alternative + 1]; i++) {
        Coefficient entry = relaxation->columns[i];
        add_to_direction(simplex, entry.index,
                         sign * (double)entry.weight / simplex->scales[entry.index]);
    }
}

/* How fast each place's value falls as the column rises. */
static void compute_direction(Simplex *simplex, SimplexColumn column) {
    memset(simplex->direction, 0, simplex->size * sizeof(double));
    if (column.group == NO_GROUP) {
        add_to_direction(simplex, column.index, column.is_excess ? -1 : 1);
    } else {
        add_alternative(simplex, column.index, 1);
        add_alternative(simplex, simplex->relaxation->choices[column.group], -1);
    }
}

static void consider(SimplexBlock *block, double value, double fall, SimplexBlock candidate) {
    candidate.step = fall > TOLERANCE ? fmax(value, 0) / fall : INFINITY;
    if (candidate.step < block->step) {
        *block = candidate;
    }
}

static void consider_key(const Simplex *simplex, SimplexBlock *block, uint32_t group) {
    if (group != NO_GROUP) {
        consider(block, 1 - simplex->key_shares[group], simplex->key_falls[group],
                 (SimplexBlock){.place = NO_PLACE, .group = group});
        simplex->key_shares[group] = simplex->key_falls[group] = 0;
    }
}

/* The first value that falls to zero. */
static SimplexBlock find_block(const Simplex *simplex, SimplexColumn column) {
    SimplexBlock block = {.step = INFINITY};
    if (column.group != NO_GROUP) {
        simplex->key_falls[column.group] = 1;
    }
    for (uint32_t place = 0; place < simplex->size; place++) {
        consider(&block, simplex->values[place], simplex->direction[place],
                 (SimplexBlock){.place = place});
        uint32_t group = simplex->basis[place].group;
        if (group != NO_GROUP) {
            simplex->key_shares[group] += simplex->values[place];
            simplex->key_falls[group] -= simplex->direction[place];
        }
    }
    consider_key(simplex, &block, column.group);
    for (uint32_t place = 0; place < simplex->size; place++) {
        consider_key(simplex, &block, simplex->basis[place].group);
    }
    return block;
}

static void subtract_row(Simplex *simplex, uint32_t place, uint32_t other, double factor) {
    double *target = inverse_row(simplex, place);
    const double *source = inverse_row(simplex, other);
    for (uint32_t row = 0; row < simplex->size; row++) {
        target[row] -= factor * source[row];
    }
    simplex->work += simplex->size;
}

static void scale_row(const Simplex *simplex, uint32_t place, double factor) {
    for (uint32_t row = 0; row < simplex->size; row++) {
        inverse_row(simplex, place)[row] *= factor;
    }
}

/* Lets the group's key change places with one of its alternatives in the basis, if there is one. */
static uint32_t demote_key(Simplex *simplex, uint32_t group) {
    uint32_t taken = NO_PLACE;
    for (uint32_t place = 0; place < simplex->size; place++) {
        if (simplex->basis[place].group != group) {
            continue;
        }
        if (taken == NO_PLACE) {
            taken = place;
            scale_row(simplex, place, -1);
            simplex->values[place] = 1 - simplex->values[place];
            uint32_t key = simplex->relaxation->choices[group];
            simplex->relaxation->choices[group] = simplex->basis[place].index;
            simplex->basis[place].index = key;
        } else {
            subtract_row(simplex, taken, place, 1);
            simplex->values[taken] -= simplex->values[place];
        }
    }
    return taken;
}

static void pivot(Simplex *simplex, uint32_t leaving) {
    scale_row(simplex, leaving, 1 / simplex->direction[leaving]);
    for (uint32_t place = 0; place < simplex->size; place++) {
        if (place != leaving && fabs(simplex->direction[place]) > TOLERANCE * TOLERANCE) {
            subtract_row(simplex, place, leaving, simplex->direction[place]);
        }
    }
}

/* Brings in a column whose reduced cost is negative. Gives whether anything changed. */
static bool enter(Simplex *simplex, SimplexColumn column, double reduced_cost) {
    if (!(reduced_cost < -simplex->tolerance) || simplex->work > simplex->work_end) {
        return false;
    }
    engine_work(simplex->relaxation->engine, simplex->size);
    compute_direction(simplex, column);
    SimplexBlock block = find_block(simplex, column);
    if (isinf(block.step)) {
        return false;
    }
    if (block.place == NO_PLACE && (block.place = demote_key(simplex, block.group)) != NO_PLACE) {
        compute_direction(simplex, column);
    }
    for (uint32_t place = 0; place < simplex->size; place++) {
        simplex->values[place] -= block.step * simplex->direction[place];
    }
    if (block.place == NO_PLACE) {
        simplex->relaxation->choices[column.group] = column.index;
        return true;
    }
    pivot(simplex, block.place);
    simplex->basis[block.place] = column;
    simplex->values[block.place] = block.step;
    lower_prices(simplex, block.place, reduced_cost);
    return true;
}

static bool improve_group(Simplex *simplex, uint32_t group) {
    const Relaxation *relaxation = simplex->relaxation;
    const uint32_t *starts = relaxation->groups->starts.items;
    uint32_t best = relaxation->choices[group];
    double key_price = price_of(simplex, best);
    double best_price = key_price;
    for (uint32_t alternative = starts[group]; alternative < starts[group + 1]; alternative++) {
        double price = price_of(simplex, alternative);
        if (price < best_price) {
            best = alternative;
            best_price = price;
        }
    }
    return enter(simplex, (SimplexColumn){group, best}, best_price - key_price);
}

static bool improve_row(Simplex *simplex, uint32_t row) {
    double price = simplex->relaxation->prices[row] * simplex->scales[row];
    return enter(simplex, (SimplexColumn){NO_GROUP, row}, price) ||
           enter(simplex, (SimplexColumn){NO_GROUP, row, .is_excess = true},
                 simplex->penalty - price);
}

/* A price moves only as groups that want more and groups that want less take turns, which no fixed
 * order ensures. */
static void shuffle_groups(Simplex *simplex) {
    for (uint32_t i = 0; i < groups_count(simplex->relaxation->groups); i++) {
        simplex->shuffled++;
        uint32_t other = XXH32(&simplex->shuffled, sizeof simplex->shuffled, 0) % (i + 1);
        simplex->order[i] = simplex->order[other];
        simplex->order[other] = i;
    }
}

static void optimise(Simplex *simplex) {
    const ChoiceGroups *groups = simplex->relaxation->groups;
    uint32_t group_count = groups_count(groups);
    assert(group_count > 0);
    bool has_changed = true;
    for (unsigned pass = 0; has_changed && pass < MOST_PASSES; pass++) {
        compute_prices(simplex);
        shuffle_groups(simplex);
        has_changed = false;
        for (uint32_t i = 0; i < MAX(group_count, simplex->size); i++) {
            has_changed |= simplex->size > 0 && improve_row(simplex, i % simplex->size);
            has_changed |= improve_group(simplex, simplex->order[i % group_count]);
        }
        engine_work(simplex->relaxation->engine, groups->literals.count);
    }
}

static double typical_weight(const BudgetRow *row) {
    double least = INFINITY;
    double most = 0;
    for (uint32_t i = 0; i < row->entries.count; i++) {
        least = fmin(least, fabs((double)row->entries.items[i].weight));
        most = fmax(most, fabs((double)row->entries.items[i].weight));
    }
    return most > 0 ? sqrt(least * most) : 1;
}

/* The keys start as the cheapest alternatives, and each row with its slack or excess. */
static void start_basis(Simplex *simplex) {
    Relaxation *relaxation = simplex->relaxation;
    const ChoiceGroups *groups = relaxation->groups;
    for (uint32_t group = 0; group < groups_count(groups); group++) {
        uint32_t key = groups->starts.items[group];
        for (uint32_t other = key; other < groups->starts.items[group + 1]; other++) {
            key = relaxation->costs[other] <= relaxation->costs[key] ? other : key;
        }
        relaxation->choices[group] = key;
        for (uint32_t i = relaxation->column_starts[key]; i < relaxation->column_starts[key + 1];
             i++) {
            simplex->values[relaxation->columns[i].index] += (double)relaxation->columns[i].weight;
        }
    }
    for (uint32_t row = 0; row < simplex->size; row++) {
        const BudgetRow *limited = &relaxation->rows->items[row];
        double slack = (double)limited->capacity - simplex->values[row];
        simplex->scales[row] = typical_weight(limited);
        simplex->basis[row] = (SimplexColumn){NO_GROUP, row, slack < 0};
        simplex->values[row] = fabs(slack) / simplex->scales[row];
        inverse_row(simplex, row)[row] = slack < 0 ? -1 : 1;
    }
}

static bool has_excess(const Simplex *simplex) {
    for (uint32_t place = 0; place < simplex->size; place++) {
        if (simplex->basis[place].is_excess && simplex->values[place] > sqrt(TOLERANCE)) {
            return true;
        }
    }
    return false;
}

static void read_solution(const Simplex *simplex) {
    Relaxation *relaxation = simplex->relaxation;
    relaxation->least_cost = 0;
    for (uint32_t group = 0; group < groups_count(relaxation->groups); group++) {
        relaxation->least_cost += (double)relaxation->costs[relaxation->choices[group]];
    }
    for (uint32_t place = 0; place < simplex->size; place++) {
        relaxation->prices[place] = fmax(relaxation->prices[place], 0);
        SimplexColumn column = simplex->basis[place];
        if (column.group != NO_GROUP) {
            relaxation->least_cost += simplex->values[place] * cost_of(simplex, column);
            LIST_PUSH(relaxation->scratch, &relaxation->split_groups, column.group);
        }
    }
}

bool relaxation_solve(Relaxation *relaxation) {
    Pool *scratch = relaxation->scratch;
    uint32_t size = relaxation->rows->count;
    uint32_t alternatives = relaxation->groups->literals.count;
    Simplex simplex = {
        .relaxation = relaxation,
        .size = size,
        .scales = POOL_NEW(scratch, double, size),
        .basis = POOL_NEW(scratch, SimplexColumn, size),
        .inverse = POOL_NEW(scratch, double, (size_t)size *size),
        .values = POOL_NEW(scratch, double, size),
        .direction = POOL_NEW(scratch, double, size),
        .key_shares = POOL_NEW(scratch, double, groups_count(relaxation->groups)),
        .key_falls = POOL_NEW(scratch, double, groups_count(relaxation->groups)),
        .order = POOL_NEW(scratch, uint32_t, groups_count(relaxation->groups)),
        .penalty = 1,
        .tolerance = TOLERANCE,
        .work_end =
            LEAST_WORK + (uint64_t)WORK_FOR_EACH_ENTRY * relaxation->column_starts[alternatives],
    };
    start_basis(&simplex);
    optimise(&simplex);
    bool is_feasible = !has_excess(&simplex);
    double highest_cost = 0;
    for (uint32_t alternative = 0; alternative < alternatives; alternative++) {
        highest_cost = fmax(highest_cost, fabs((double)relaxation->costs[alternative]));
    }
    if (is_feasible) {
        simplex.cost_factor = 1;
        simplex.penalty = EXCESS_PENALTY * highest_cost;
        simplex.tolerance = TOLERANCE * fmax(highest_cost, 1);
        optimise(&simplex);
    }
    read_solution(&simplex);
    return is_feasible;
}
