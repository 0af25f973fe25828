/* `total = #sum { .. }` leaves an aggregate for each value that the sum can have, all over the same
 * elements. Here they become the alternatives of one group, and two budgets say that the sum is
 * neither above nor below the one that is taken. So the cost is elements plus values, and not their
 * product. */
#include "search/solver/clauses.h"
#include "search/solver/gates.h"
#include "search/solver/translation.h"

typedef struct {
    Translation *translation;
    SumBits sums; /* without words if the grid is too large for them */
    int64_t next; /* the least sum that has no alternative yet */
    Lits alternatives;
    LimitedSum cap, floor;
} TotalBuilder;

static SumGrid grid_of(const GroundProgram *program, const GroundAggregate *aggregate) {
    return sum_grid(program->elements.items + aggregate->first, aggregate->count);
}

static uint32_t family_end(const GroundProgram *program, uint32_t start) {
    uint32_t end = start + 1;
    while (end < program->aggregates.count && aggregate_repeats_elements(program, end)) {
        end++;
    }
    return end;
}

/* Marks the equations among aggregates with the same elements, whose values must ascend. */
static void mark_values(Translation *translation, uint32_t start, uint32_t end) {
    const GroundAggregate *aggregates = translation->program->aggregates.items;
    SumGrid grid = grid_of(translation->program, &aggregates[start]);
    if (grid.most - grid.least >= MODERATE_WEIGHT / 4) {
        return;
    }
    uint32_t count = 0;
    int64_t next = grid.least;
    for (uint32_t a = start; a < end; a++) {
        int64_t value = aggregates[a].lower;
        if (value == aggregates[a].upper && !aggregates[a].outside && value >= next &&
            value <= grid.most && value % grid.stride == 0) {
            translation->is_total_value[a] = true;
            next = value + 1;
            count++;
        }
    }
    for (uint32_t a = start; count < FEWEST_BUDGET_TERMS && a < end; a++) {
        translation->is_total_value[a] = false;
    }
}

/* Where `f = v` holds just when the sum is some value, they share a variable. */
static void borrow_head(Translation *translation, const GroundRule *rule) {
    if (rule->kind != HEAD_ATOM || rule->literal_count != 1 ||
        translation->owners[rule->head] == GROUND_NONE ||
        multimap_count(&translation->rules, rule->head) != 1 ||
        multimap_count(&translation->rules,
                       translation->first_assigned + translation->owners[rule->head]) > 0) {
        return;
    }
    GroundLiteral body = rule_literal(translation->program, rule, 0);
    if (ground_kind(body) == GROUND_AGGREGATE && ground_sign(body) == SIGN_POSITIVE &&
        translation->is_total_value[ground_number(body)]) {
        translation->literals[translation_node_of(translation, body)] =
            translation->literals[rule->head];
    }
}

void translation_find_totals(Translation *translation) {
    const GroundProgram *program = translation->program;
    translation->is_total_value = POOL_NEW(translation->scratch, bool, program->aggregates.count);
    if (!translation->engine->long_sums || program->aggregates.count < FEWEST_BUDGET_TERMS) {
        return;
    }
    for (uint32_t start = 0, end = 0; start < program->aggregates.count; start = end) {
        end = family_end(program, start);
        if (end - start >= FEWEST_BUDGET_TERMS) {
            mark_values(translation, start, end);
        }
    }
    for (size_t i = 0; i < program->rules.count; i++) {
        borrow_head(translation, &program->rules.items[i]);
    }
    for (uint32_t a = 0; a < program->aggregates.count; a++) {
        if (translation->is_total_value[a]) {
            translation_node(translation, translation->first_aggregate + a);
        }
    }
}

/* The literal stands for the sums from the next one up to `last`. */
static void add_alternative(TotalBuilder *builder, Lit literal, int64_t last) {
    Pool *scratch = builder->translation->scratch;
    LIST_PUSH(scratch, &builder->alternatives, literal);
    LIST_PUSH(scratch, &builder->cap.terms, (WeightedLit){literal, -last});
    LIST_PUSH(scratch, &builder->floor.terms, (WeightedLit){literal, builder->next});
    builder->next = last + builder->sums.grid.stride;
}

/* Possible sums that no aggregate names are one more alternative. */
static void fill_gap(TotalBuilder *builder, int64_t last) {
    while (builder->sums.words && builder->next <= last &&
           !sums_have(builder->sums, builder->next)) {
        builder->next += builder->sums.grid.stride;
    }
    if (builder->next <= last) {
        add_alternative(builder, engine_add_variable(builder->translation->engine), last);
    }
}

static void require_one(TotalBuilder *builder) {
    Engine *engine = builder->translation->engine;
    LongSums *sums = engine->long_sums;
    Lits *alternatives = &builder->alternatives;
    lits_sort(alternatives->items, alternatives->count);
    weights_add_at_most_one(engine, alternatives->items, alternatives->count);
    clauses_add(engine, alternatives->items, alternatives->count);
    for (uint32_t i = 0; i < alternatives->count; i++) {
        LIST_PUSH(sums->pool, &sums->totals, lit_variable(alternatives->items[i]));
    }
    LIST_PUSH(sums->pool, &sums->totals, 0);
}

/* Clauses cannot tell that an application whose values are all the alternatives has one. */
static void require_defined(const TotalBuilder *builder) {
    const Translation *translation = builder->translation;
    const Lits *alternatives = &builder->alternatives;
    Domain **domains = translation->comparer.compiler.domains;
    size_t low = 0;
    for (size_t high = translation->program->applications.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        bool is_later = domains[middle]->first_value > alternatives->items[0];
        low = is_later ? low : middle + 1;
        high = is_later ? middle : high;
    }
    if (low > 0 && alternatives->items[alternatives->count - 1] <
                       domain_has(domains[low - 1], domains[low - 1]->count)) {
        ADD_CLAUSE(translation->engine, domains[low - 1]->defined);
    }
}

static SumBits find_sums(const Translation *translation, uint32_t start, uint32_t end) {
    const GroundAggregate *aggregate = &translation->program->aggregates.items[start];
    SumBits sums = {grid_of(translation->program, aggregate)};
    if (sum_grid_words(sums.grid) <= end - start) {
        sums.words = POOL_NEW(translation->scratch, uint64_t, sum_grid_words(sums.grid));
        if (sums_mark(translation->engine->context,
                      translation->program->elements.items + aggregate->first, aggregate->count,
                      sums) != STATUS_OK) {
            pool_escape(translation->scratch);
        }
    }
    return sums;
}

static void define_total(Translation *translation, uint32_t start, uint32_t end) {
    const GroundProgram *program = translation->program;
    const GroundAggregate *aggregates = program->aggregates.items;
    SumBits bits = find_sums(translation, start, end);
    SumGrid grid = bits.grid;
    TotalBuilder builder = {translation, bits, grid.least, .cap.has_total = true,
                            .floor.has_total = true};
    for (uint32_t i = 0; i < aggregates[start].count; i++) {
        WeightedAtom element = program->elements.items[aggregates[start].first + i];
        Lit literal = translation_node(translation, element.atom);
        LIST_PUSH(translation->scratch, &builder.cap.terms, (WeightedLit){literal, element.weight});
        LIST_PUSH(translation->scratch, &builder.floor.terms,
                  (WeightedLit){literal, -element.weight});
    }
    for (uint32_t a = start; a < end; a++) {
        if (translation->is_total_value[a]) {
            fill_gap(&builder, aggregates[a].lower - grid.stride);
            add_alternative(&builder, translation->literals[translation->first_aggregate + a],
                            aggregates[a].lower);
        }
    }
    fill_gap(&builder, grid.most);
    require_one(&builder);
    require_defined(&builder);
    LongSums *sums = translation->engine->long_sums;
    LIST_PUSH(sums->pool, &sums->limited, builder.cap);
    LIST_PUSH(sums->pool, &sums->limited, builder.floor);
}

void translation_define_totals(Translation *translation) {
    const GroundProgram *program = translation->program;
    for (uint32_t a = 0; a < program->aggregates.count; a++) {
        if (translation->is_total_value[a]) {
            uint32_t end = family_end(program, a);
            define_total(translation, a, end);
            a = end - 1;
        }
    }
}
