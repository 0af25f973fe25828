#include "search/solver/budget/budgets.h"

#include <math.h>
#include <stdlib.h>

#include "search/solver/budget/relaxation.h"
#include "search/solver/order.h"

enum {
    MOST_RELAXED_ROWS = 1024,
    WASTE_FOR_EACH_VARIABLE = 16, /* literals in the conflicts of a guide */
    LONGEST_PLAIN_SUM = 256,      /* of those to which the groups add nothing */
    COMBINED_BITS = 59,           /* of the magnitude of a combination of rows */
};

/* Far less than one conflict gives. */
static const double ACTIVITY_TRACE = 0x1p-15;

typedef struct {
    Budgets *budgets;
    Engine *engine;
    Pool *scratch;
    ChoiceGroups groups;
    int64_t *weights; /* for each alternative; zero between uses */
    BudgetRows rows;  /* those that can be exceeded */
    const Relaxation *last;
} BudgetBuilder;

typedef struct {
    double price;
    Lit literal;
} PricedLit;

static void plant_seed(uint32_t *seeds, uint32_t *seed, Lit literal) {
    SolverVariable variable = lit_variable(literal);
    if (variable != 0 && seeds[variable] == 0) {
        seeds[variable] = *seed = *seed != 0 ? *seed : variable;
    }
}

/* The values of an application, and the elements of an aggregate that tells one from two. */
static const uint32_t *find_seeds(const Translation *translation) {
    const GroundProgram *program = translation->program;
    uint32_t count = translation->engine->assignments.count;
    uint32_t *seeds = POOL_NEW(translation->scratch, uint32_t, count);
    for (size_t a = 0; a < program->applications.count; a++) {
        const Application *application = &program->applications.items[a];
        for (uint32_t i = 0, seed = 0; i < application->count; i++) {
            plant_seed(seeds, &seed, translation->literals[application->first_atom + i]);
        }
    }
    for (size_t a = 0; a < program->aggregates.count; a++) {
        const GroundAggregate *aggregate = &program->aggregates.items[a];
        Lit holds = translation->literals[translation->first_aggregate + a] ^ aggregate->outside;
        bool allows_one = (aggregate->upper == 1 && engine_is_true(translation->engine, holds)) ||
                          (aggregate->lower == 2 && engine_is_false(translation->engine, holds));
        for (uint32_t i = 0, seed = 0; allows_one && i < aggregate->count; i++) {
            plant_seed(seeds, &seed,
                       translation->literals[program->elements.items[aggregate->first + i].atom]);
        }
    }
    for (SolverVariable variable = 0; variable < count; variable++) {
        seeds[variable] = seeds[variable] != 0 ? seeds[variable] : variable;
    }
    return seeds;
}

static void mark_terms(bool *marks, const WeightedLits *terms) {
    for (uint32_t i = 0; i < terms->count; i++) {
        marks[lit_variable(terms->items[i].literal)] = true;
    }
}

static ChoiceGroups find_groups(const Translation *translation, const LongSums *sums,
                                const Objective *objective) {
    Engine *engine = translation->engine;
    GroupRequest request = {.seeds = find_seeds(translation), .given = sums->totals};
    bool *is_wanted = POOL_NEW(translation->scratch, bool, engine->assignments.count);
    mark_terms(is_wanted, &objective->terms);
    for (uint32_t i = 0; i < sums->limited.count; i++) {
        mark_terms(is_wanted, &sums->limited.items[i].terms);
    }
    for (uint32_t i = 0; i < sums->totals.count; i++) {
        is_wanted[sums->totals.items[i]] = false;
    }
    for (SolverVariable variable = 0; variable < engine->assignments.count; variable++) {
        if (is_wanted[variable] && engine_is_open(engine, lit_of(variable))) {
            LIST_PUSH(translation->scratch, &request.variables, variable);
        }
    }
    return groups_find(engine, translation->scratch, &request);
}

/* Whether the row's range is narrower than that of its terms taken one by one. */
static bool gains_from_groups(const Engine *engine, const LimitedSum *sum, const BudgetRow *row) {
    int64_t width = 0;
    for (uint32_t i = 0; i < sum->terms.count; i++) {
        width +=
            engine_is_open(engine, sum->terms.items[i].literal) ? sum->terms.items[i].weight : 0;
    }
    return width != row->range.most - row->range.least;
}

static void attach_sum(BudgetBuilder *builder, LimitedSum *sum) {
    Engine *engine = builder->engine;
    BudgetRow row =
        row_from_terms(engine, builder->scratch, &builder->groups, &sum->terms, builder->weights);
    row.capacity = range_round_down(row.range, sum->capacity - row.constant);
    if (row.capacity == row.range.most) {
        return;
    }
    if (row.capacity < row.range.least) {
        engine->inconsistent = true;
    } else if (sum->has_total || sum->terms.count > LONGEST_PLAIN_SUM ||
               gains_from_groups(engine, sum, &row)) {
        cap_limit(engine, cap_new(engine, &builder->groups, &row), LIT_TRUE, row.capacity);
    } else {
        weights_add_at_most(engine, &sum->terms, row.capacity + row.constant);
    }
    LIST_PUSH(builder->scratch, &builder->rows, row);
}

static Relaxation start_relaxation(const BudgetBuilder *builder, const BudgetRow *costs) {
    Pool *scratch = builder->scratch;
    const BudgetRows *rows = &builder->rows;
    uint32_t alternatives = builder->groups.literals.count;
    uint32_t *starts = POOL_NEW(scratch, uint32_t, (size_t)alternatives + 2);
    for (uint32_t row = 0; row < rows->count; row++) {
        for (uint32_t i = 0; i < rows->items[row].entries.count; i++) {
            starts[rows->items[row].entries.items[i].index + 2]++;
        }
    }
    for (uint32_t alternative = 0; alternative < alternatives; alternative++) {
        starts[alternative + 2] += starts[alternative + 1];
    }
    Relaxation relaxation = {builder->engine,
                             scratch,
                             &builder->groups,
                             rows,
                             starts,
                             .columns = POOL_NEW(scratch, Coefficient, starts[alternatives + 1]),
                             .costs = POOL_NEW(scratch, int64_t, alternatives),
                             .cost_stride = costs->range.stride,
                             .higher = builder->last,
                             .prices = POOL_NEW(scratch, double, rows->count),
                             .choices =
                                 POOL_NEW(scratch, uint32_t, groups_count(&builder->groups))};
    for (uint32_t row = 0; row < rows->count; row++) {
        for (uint32_t i = 0; i < rows->items[row].entries.count; i++) {
            Coefficient entry = rows->items[row].entries.items[i];
            relaxation.columns[starts[entry.index + 1]++] = (Coefficient){row, entry.weight};
        }
    }
    for (uint32_t i = 0; i < costs->entries.count; i++) {
        relaxation.costs[costs->entries.items[i].index] = costs->entries.items[i].weight;
    }
    return relaxation;
}

/* A power of two by which the costs and the priced rows can be multiplied and still be added. */
static double whole_factor(const Relaxation *relaxation, int64_t cost_magnitude) {
    double magnitude = (double)cost_magnitude + 1;
    for (uint32_t row = 0; row < relaxation->rows->count; row++) {
        magnitude +=
            relaxation->prices[row] * (double)(relaxation->rows->items[row].range.magnitude + 1);
    }
    return magnitude < ldexp(1, COMBINED_BITS) ? ldexp(1, COMBINED_BITS - 1 - ilogb(magnitude)) : 0;
}

static void add_multiple(int64_t *weights, const BudgetRow *row, int64_t factor) {
    for (uint32_t i = 0; i < row->entries.count; i++) {
        weights[row->entries.items[i].index] += factor * row->entries.items[i].weight;
    }
}

/* Adds the rows at `factor` times their prices to the builder's weights, in whole numbers. What
 * keeps to all rows keeps to the result, but for those weights. */
static BudgetRow combine_rows(BudgetBuilder *builder, const double *prices, double factor) {
    int64_t capacity = 0;
    for (uint32_t row = 0; factor > 0 && row < builder->rows.count; row++) {
        int64_t multiple = (int64_t)(prices[row] * factor);
        add_multiple(builder->weights, &builder->rows.items[row], multiple);
        capacity += multiple * builder->rows.items[row].capacity;
    }
    BudgetRow combined = row_from_weights(builder->scratch, &builder->groups, builder->weights);
    combined.capacity = capacity;
    return combined;
}

static int compare_cheapest_first(const void *left, const void *right) {
    const PricedLit *first = left;
    const PricedLit *second = right;
    if (first->price != second->price) {
        return first->price < second->price ? -1 : 1;
    }
    return (first->literal > second->literal) - (first->literal < second->literal);
}

/* A group's other alternatives follow its choice, in case another constraint rules that out. */
static void take_guide(BudgetBuilder *builder, const Relaxation *relaxation) {
    const ChoiceGroups *groups = &builder->groups;
    Lits *guide = &builder->budgets->guide;
    LIST(PricedLit) ranked = {0};
    guide->count = 0;
    for (uint32_t group = 0; group < groups_count(groups); group++) {
        uint32_t choice = relaxation->choices[group];
        ranked.count = 0;
        LIST_PUSH(builder->scratch, &ranked,
                  (PricedLit){-INFINITY, groups->literals.items[choice]});
        for (uint32_t a = groups->starts.items[group];
             group < groups->probed_count && a < groups->starts.items[group + 1]; a++) {
            if (a != choice) {
                LIST_PUSH(builder->scratch, &ranked,
                          (PricedLit){relaxation_price(relaxation, a), groups->literals.items[a]});
            }
        }
        qsort(ranked.items, ranked.count, sizeof(PricedLit), compare_cheapest_first);
        for (uint32_t i = 0; i < ranked.count; i++) {
            LIST_PUSH(builder->engine->pool, guide, ranked.items[i].literal);
        }
    }
}

/* Gives whether `cost` is proven least. */
static bool add_cost_cap(BudgetBuilder *builder, const Relaxation *relaxation,
                         const BudgetRow *costs, int64_t cost) {
    int64_t factor = (int64_t)whole_factor(relaxation, costs->range.magnitude);
    add_multiple(builder->weights, costs, factor);
    BudgetRow combined = combine_rows(builder, relaxation->prices, (double)factor);
    CostCap cap = {cap_new(builder->engine, &builder->groups, &combined),
                   costs->range,
                   costs->constant,
                   factor,
                   combined.capacity,
                   cost + costs->constant};
    LIST_PUSH(builder->engine->pool, &builder->budgets->cost_caps, cap);
    return combined.range.least > factor * range_round_down(costs->range, cost - 1) + cap.offset;
}

/* Gives whether the guide's cost is proven least. The costs are then a row for lower priorities. */
static bool relax(BudgetBuilder *builder, BudgetRow costs, const CostLevel *level) {
    Relaxation *relaxation = POOL_NEW(builder->scratch, Relaxation, 1);
    *relaxation = start_relaxation(builder, &costs);
    builder->last = relaxation;
    if (!relaxation_solve(relaxation)) {
        BudgetRow combined = combine_rows(builder, relaxation->prices, whole_factor(relaxation, 0));
        builder->engine->inconsistent |= combined.range.least > combined.capacity;
        return false;
    }
    bool is_repaired = relaxation_repair(relaxation, &costs.capacity);
    if (is_repaired) {
        take_guide(builder, relaxation);
    } else {
        costs.capacity = costs.range.most;
    }
    bool is_least = level && add_cost_cap(builder, relaxation, &costs, costs.capacity);
    LIST_PUSH(builder->scratch, &builder->rows, costs);
    return is_repaired && is_least;
}

static void relax_priorities(BudgetBuilder *builder, const Objective *objective) {
    if (objective->levels.count == 0) {
        /* Under a single limit, the lightest choices leave most room for the other constraints. */
        relax(builder,
              builder->rows.count == 1 ? builder->rows.items[0] : (BudgetRow){.range.stride = 1},
              NULL);
    }
    bool is_least = true;
    for (uint32_t i = 0; is_least && i < objective->levels.count; i++) {
        const CostLevel *level = &objective->levels.items[i];
        WeightedLits terms = {.items = objective->terms.items + level->first,
                              .count = level->end - level->first};
        is_least = weights_are_moderate(&terms) &&
                   relax(builder,
                         row_from_terms(builder->engine, builder->scratch, &builder->groups, &terms,
                                        builder->weights),
                         level);
        builder->budgets->is_guide_least |= is_least;
    }
}

/* Takes the guide's choices and takes them back, which saves the phases of all that they imply. */
static void follow_guide(Engine *engine, const Lits *guide) {
    engine->inconsistent = engine->inconsistent || !engine_propagate(engine);
    int64_t allowance = (int64_t)WASTE_FOR_EACH_VARIABLE * engine->assignments.count;
    for (uint32_t i = 0; !engine->inconsistent && i < guide->count && allowance > 0; i++) {
        if (engine_is_open(engine, guide->items[i])) {
            engine_decide(engine, guide->items[i]);
            if (!engine_propagate(engine)) {
                allowance -= engine->conflict.count + engine->trail.count -
                             engine->levels.items[engine->level].trail;
                engine_backtrack(engine, engine->level - 1);
            }
        }
    }
    engine_backtrack(engine, 0);
    order_forget_target(engine);
}

/* A total that was decided before its parts would leave a subset sum to solve. */
static void favour_groups(const BudgetBuilder *builder) {
    const ChoiceGroups *groups = &builder->groups;
    for (uint32_t a = 0; a < groups->starts.items[groups->probed_count]; a++) {
        order_bump(builder->engine, lit_variable(groups->literals.items[a]), ACTIVITY_TRACE);
    }
}

/* Whether any choices will do, because each total may still take any of its values. */
static bool only_defines_totals(const Engine *engine, const LongSums *sums) {
    bool is_free = true;
    for (uint32_t i = 0; is_free && i < sums->limited.count; i++) {
        is_free = sums->limited.items[i].has_total;
    }
    for (uint32_t i = 0; is_free && i < sums->totals.count; i++) {
        is_free = !engine_is_false(engine, lit_of(sums->totals.items[i]));
    }
    return is_free;
}

void budgets_attach(Budgets *budgets, Translation *translation, const Objective *objective) {
    Engine *engine = translation->engine;
    LongSums *sums = engine->long_sums;
    engine->long_sums = NULL;
    if (!sums || sums->limited.count == 0 || engine->inconsistent) {
        return;
    }
    budgets->count = sums->limited.count;
    if (!engine_propagate(engine)) {
        engine->inconsistent = true;
        return;
    }
    BudgetBuilder builder = {budgets, engine, translation->scratch,
                             find_groups(translation, sums, objective)};
    builder.weights = POOL_NEW(builder.scratch, int64_t, builder.groups.literals.count);
    for (uint32_t i = 0; i < sums->limited.count && !engine->inconsistent; i++) {
        attach_sum(&builder, &sums->limited.items[i]);
        LIST_RELEASE(sums->pool, &sums->limited.items[i].terms);
    }
    if (!engine->inconsistent && builder.rows.count > 0 &&
        builder.rows.count <= MOST_RELAXED_ROWS &&
        (objective->levels.count > 0 || !only_defines_totals(engine, sums))) {
        relax_priorities(&builder, objective);
    }
    if (!engine->inconsistent && (budgets->guide.count > 0 || sums->totals.count > 0)) {
        favour_groups(&builder);
        follow_guide(engine, &budgets->guide);
    }
}

void budgets_limit(Engine *engine, Budgets *budgets, const Objective *objective) {
    Lit guard = objective->guard == LIT_TRUE ? LIT_FALSE : objective->guard;
    bool admits_guide = guard != LIT_FALSE && budgets->cost_caps.count > 0;
    for (uint32_t i = 0; i < budgets->cost_caps.count; i++) {
        const CostCap *cap = &budgets->cost_caps.items[i];
        int64_t bound = objective->levels.items[i].bound;
        cap_limit(engine, cap->cap, guard,
                  cap->offset + cap->factor * range_round_down(cap->range, bound - cap->constant));
        admits_guide &= guard == LIT_FALSE || bound >= cap->guide_cost;
        guard = bound == cap->guide_cost ? guard : LIT_FALSE;
    }
    /* A search for a minimal support has overwritten its phases. */
    if (admits_guide && budgets->guide.count > 0) {
        follow_guide(engine, &budgets->guide);
        budgets->guide.count = 0;
    }
}
