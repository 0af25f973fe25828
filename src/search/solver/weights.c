#include "search/solver/weights.h"

#include <stdlib.h>
#include <string.h>

#include "search/solver/clauses.h"
#include "search/solver/gates.h"

enum { MOST_PAIRWISE = 8 };

/* At most one of many literals. It needs no state, and its reasons are binary. */
typedef struct {
    Propagator base;
    uint32_t count;
    Lit literals[];
} Exclusion;

static bool exclusion_notify(Engine *engine, Propagator *self, uint32_t index) {
    const Exclusion *exclusion = (Exclusion *)self;
    Antecedent reason = {REASON_BINARY, lit_not(exclusion->literals[index])};
    for (uint32_t i = 0; i < exclusion->count; i++) {
        if (i != index && !engine_imply(engine, lit_not(exclusion->literals[i]), reason)) {
            return false;
        }
    }
    return true;
}

static const PropagatorKind EXCLUSION = {.notify = exclusion_notify};

static bool is_known_exclusion(Engine *engine, const Lit *literals, uint32_t count) {
    Words *key = &engine->scratch;
    LIST_RESERVE(engine->pool, key, count + 1);
    key->items[0] = LIT_NONE;
    memcpy(key->items + 1, literals, count * sizeof(Lit));
    Lit *remembered = gate_remembered(engine, key->items, count + 1);
    bool known = *remembered != LIT_NONE;
    *remembered = LIT_TRUE;
    return known;
}

void weights_add_at_most_one(Engine *engine, const Lit *literals, uint32_t count) {
    if (count > 2 && is_known_exclusion(engine, literals, count)) {
        return;
    }
    if (count <= MOST_PAIRWISE) {
        for (uint32_t i = 0; i < count; i++) {
            for (uint32_t j = 0; j < i; j++) {
                ADD_CLAUSE(engine, lit_not(literals[j]), lit_not(literals[i]));
            }
        }
        return;
    }
    Exclusion *exclusion =
        engine_add_propagator(engine, &EXCLUSION, sizeof(Exclusion) + count * sizeof(Lit));
    exclusion->count = count;
    for (uint32_t i = 0; i < count; i++) {
        exclusion->literals[i] = literals[i];
        engine_watch(engine, literals[i], &exclusion->base, i);
    }
}

typedef struct {
    uint32_t term;
    uint32_t excluded; /* as it was before the term became true */
} Load;

/* The weights of the true terms must not exceed a capacity. */
typedef struct {
    Propagator base;
    int64_t capacity, slack;
    uint32_t count;
    uint32_t excluded; /* the terms before this one are too heavy, and all assigned */
    Load *loads;       /* the true terms, in the order of the trail */
    uint32_t load_count;
    WeightedLit terms[]; /* heaviest first */
} Knapsack;

static bool knapsack_settle(Engine *engine, Propagator *self) {
    Knapsack *knapsack = (Knapsack *)self;
    for (; knapsack->excluded < knapsack->count; knapsack->excluded++) {
        const WeightedLit *term = &knapsack->terms[knapsack->excluded];
        if (term->weight <= knapsack->slack) {
            break;
        }
        if (engine_is_open(engine, term->literal)) {
            engine_assign(engine, lit_not(term->literal), reason_from(self, knapsack->excluded));
        }
    }
    return true;
}

static bool knapsack_notify(Engine *engine, Propagator *self, uint32_t index) {
    Knapsack *knapsack = (Knapsack *)self;
    const WeightedLit *term = &knapsack->terms[index];
    if (term->weight > knapsack->slack) {
        return engine_fail(engine, lit_not(term->literal), reason_from(self, index));
    }
    knapsack->loads[knapsack->load_count++] = (Load){index, knapsack->excluded};
    knapsack->slack -= term->weight;
    engine_record_undo(engine, self);
    return knapsack_settle(engine, self);
}

/* Takes the earliest true terms that leave no room, then drops those it can do without. */
static void knapsack_explain(Engine *engine, Propagator *self, uint32_t index, uint32_t position) {
    (void)position;
    const Knapsack *knapsack = (Knapsack *)self;
    int64_t spare = knapsack->terms[index].weight - knapsack->capacity - 1;
    uint32_t count = 0;
    while (spare < 0) {
        spare += knapsack->terms[knapsack->loads[count++].term].weight;
    }
    while (count > 0) {
        const WeightedLit *term = &knapsack->terms[knapsack->loads[--count].term];
        if (term->weight <= spare) {
            spare -= term->weight;
        } else {
            engine_blame(engine, lit_not(term->literal));
        }
    }
}

static void knapsack_undo(Engine *engine, Propagator *self) {
    (void)engine;
    Knapsack *knapsack = (Knapsack *)self;
    Load load = knapsack->loads[--knapsack->load_count];
    knapsack->slack += knapsack->terms[load.term].weight;
    knapsack->excluded = load.excluded;
}

static const PropagatorKind KNAPSACK = {knapsack_notify, knapsack_settle, knapsack_explain,
                                        knapsack_undo};

static int compare_by_literal(const void *left, const void *right) {
    Lit first = ((const WeightedLit *)left)->literal;
    Lit second = ((const WeightedLit *)right)->literal;
    return (first > second) - (first < second);
}

static int compare_heaviest_first(const void *left, const void *right) {
    int64_t first = ((const WeightedLit *)left)->weight;
    int64_t second = ((const WeightedLit *)right)->weight;
    return first != second ? (first < second) - (first > second) : compare_by_literal(left, right);
}

static void sort_terms(WeightedLits *terms, int (*compare)(const void *, const void *)) {
    for (uint32_t i = 1; i < terms->count; i++) {
        if (compare(&terms->items[i - 1], &terms->items[i]) > 0) {
            qsort(terms->items, terms->count, sizeof(WeightedLit), compare);
            return;
        }
    }
}

int64_t weights_normalise(const Engine *engine, WeightedLits *terms) {
    sort_terms(terms, compare_by_literal);
    int64_t constant = 0;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < terms->count;) {
        Lit literal = lit_of(lit_variable(terms->items[i].literal));
        int64_t weights[2] = {0, 0};
        for (; i < terms->count && (terms->items[i].literal & ~1U) == literal; i++) {
            weights[terms->items[i].literal & 1] += terms->items[i].weight;
        }
        if (!engine_is_open(engine, literal)) {
            constant += weights[engine_is_false(engine, literal)];
            continue;
        }
        unsigned heavier = weights[1] > weights[0];
        constant += weights[1 - heavier];
        if (weights[0] != weights[1]) {
            terms->items[kept++] =
                (WeightedLit){literal + heavier, weights[heavier] - weights[1 - heavier]};
        }
    }
    terms->count = kept;
    sort_terms(terms, compare_heaviest_first);
    return constant;
}

static int64_t total_weight(const WeightedLits *terms) {
    int64_t total = 0;
    for (uint32_t i = 0; i < terms->count; i++) {
        total += terms->items[i].weight;
    }
    return total;
}

static Lits literals_of(Engine *engine, const WeightedLits *terms) {
    Lits literals = {0};
    for (uint32_t i = 0; i < terms->count; i++) {
        LIST_PUSH(engine->pool, &literals, terms->items[i].literal);
    }
    return literals;
}

bool weights_are_moderate(const WeightedLits *terms) {
    return total_weight(terms) < MODERATE_WEIGHT;
}

static void put_off(LongSums *sums, const WeightedLits *terms, int64_t capacity) {
    LimitedSum sum = {.capacity = capacity};
    for (uint32_t i = 0; i < terms->count; i++) {
        LIST_PUSH(sums->pool, &sum.terms, terms->items[i]);
    }
    LIST_PUSH(sums->pool, &sums->limited, sum);
}

static void add_knapsack(Engine *engine, const WeightedLits *terms, int64_t capacity) {
    uint32_t count = terms->count;
    if (count >= 2 && terms->items[0].weight <= capacity &&
        terms->items[count - 1].weight + terms->items[count - 2].weight > capacity) {
        Lits literals = literals_of(engine, terms);
        lits_sort(literals.items, count);
        weights_add_at_most_one(engine, literals.items, count);
        LIST_RELEASE(engine->pool, &literals);
        return;
    }
    if (engine->long_sums && count >= FEWEST_BUDGET_TERMS && weights_are_moderate(terms)) {
        put_off(engine->long_sums, terms, capacity);
        return;
    }
    Knapsack *knapsack =
        engine_add_propagator(engine, &KNAPSACK, sizeof(Knapsack) + count * sizeof(WeightedLit));
    knapsack->capacity = knapsack->slack = capacity;
    knapsack->count = count;
    knapsack->loads = POOL_NEW(engine->pool, Load, count);
    for (uint32_t i = 0; i < count; i++) {
        knapsack->terms[i] = terms->items[i];
        engine_watch(engine, terms->items[i].literal, &knapsack->base, i);
    }
    engine_schedule(engine, &knapsack->base);
}

void weights_add_at_most(Engine *engine, WeightedLits *terms, int64_t capacity) {
    capacity -= weights_normalise(engine, terms);
    if (capacity < 0) {
        engine->inconsistent = true;
    } else {
        add_knapsack(engine, terms, capacity);
    }
}

/* While `guard` holds, the true terms (the false ones, if `negated`) weigh at most `capacity`. The
 * guard becomes a term that takes up all the room beyond that. */
static void add_guarded(Engine *engine, Lit guard, const WeightedLits *terms, bool negated,
                        int64_t capacity) {
    if (engine_is_false(engine, guard)) {
        return;
    }
    int64_t excess = total_weight(terms) - capacity;
    WeightedLits guarded = {0};
    LIST_PUSH(engine->pool, &guarded, (WeightedLit){guard, excess});
    for (uint32_t i = 0; i < terms->count; i++) {
        LIST_PUSH(engine->pool, &guarded,
                  (WeightedLit){terms->items[i].literal ^ negated, terms->items[i].weight});
    }
    weights_add_at_most(engine, &guarded, capacity + excess);
    engine_work(engine, guarded.count);
    LIST_RELEASE(engine->pool, &guarded);
}

static Lit *remembered_at_least(Engine *engine, const WeightedLits *terms, int64_t bound) {
    Words *key = &engine->scratch;
    key->count = 0;
    LIST_PUSH(engine->pool, key, LIT_NONE);
    for (uint32_t i = 0; i <= terms->count; i++) {
        WeightedLit term = i == 0 ? (WeightedLit){LIT_NONE, bound} : terms->items[i - 1];
        LIST_PUSH(engine->pool, key, term.literal);
        LIST_PUSH(engine->pool, key, (uint32_t)term.weight);
        LIST_PUSH(engine->pool, key, (uint32_t)(term.weight >> 32));
    }
    return gate_remembered(engine, key->items, key->count);
}

/* The terms are normalised, though some may have been fixed since. */
static Lit gate_at_least(Engine *engine, const WeightedLits *terms, int64_t bound, Lit output) {
    int64_t total = total_weight(terms);
    if (bound <= 0 || bound > total) {
        return gate_equal(engine, bound <= 0 ? LIT_TRUE : LIT_FALSE, output);
    }
    int64_t lightest = terms->items[terms->count - 1].weight;
    if (lightest >= bound || total - lightest < bound) {
        Lits literals = literals_of(engine, terms);
        output =
            (lightest >= bound ? gate_or : gate_and)(engine, literals.items, terms->count, output);
        LIST_RELEASE(engine->pool, &literals);
        return output;
    }
    if (output == LIT_NONE) {
        Lit *remembered = remembered_at_least(engine, terms, bound);
        if (*remembered != LIT_NONE) {
            return *remembered;
        }
        output = *remembered = engine_add_variable(engine);
    }
    add_guarded(engine, output, terms, true, total - bound);
    add_guarded(engine, lit_not(output), terms, false, bound - 1);
    return output;
}

Lit gate_between(Engine *engine, WeightedLits *terms, int64_t lower, int64_t upper, Lit output) {
    int64_t least = weights_normalise(engine, terms);
    int64_t most = least + total_weight(terms);
    if (lower > upper || lower > most || upper < least) {
        return gate_equal(engine, LIT_FALSE, output);
    }
    int64_t enough = MAX(lower, least) - least;
    int64_t too_much = MIN(upper, most) - least + 1;
    if (upper >= most) {
        return gate_at_least(engine, terms, enough, output);
    }
    if (lower <= least) {
        return lit_not(gate_at_least(engine, terms, too_much, lit_not_optional(output)));
    }
    bool required = output != LIT_NONE && engine_is_true(engine, output);
    Lit reached = gate_at_least(engine, terms, enough, required ? LIT_TRUE : LIT_NONE);
    Lit passed = gate_at_least(engine, terms, too_much, required ? LIT_FALSE : LIT_NONE);
    return gate_both(engine, reached, lit_not(passed), output);
}
