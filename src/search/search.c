#include "search/search.h"

#include <assert.h>
#include <inttypes.h>
#include <string.h>

#include "search/decompose/keyed.h"
#include "search/state.h"

enum { FIRST_ROUND_BUDGET = 1000 };

#define COST_LIMIT (UINT64_C(1) << 62)

static bool *mark_ranges(const Search *search, const AtomRange *ranges, size_t count) {
    bool *marks = memory_allocate_zeroed(search->context->memory, search->program->atom_count, 1);
    for (size_t i = 0; marks && i < count; i++) {
        assert(ranges[i].first + ranges[i].count <= search->program->atom_count);
        memset(marks + ranges[i].first, true, ranges[i].count);
    }
    return marks;
}

static size_t cost_count(const Search *search) {
    return search->components.priorities.count > 0 ? search->program->costs.count : 0;
}

/* Uses `costs` for the sums, and notes their scales. */
static Status check_cost_sizes(Search *search) {
    for (size_t i = 0; i < cost_count(search); i++) {
        const Cost *cost = &search->program->costs.items[i];
        size_t level = components_level(&search->components, cost->priority);
        search->cost_scales[level] = cost->scale;
        int64_t *sum = &search->costs[level];
        uint64_t size = cost->weight < 0 ? -(uint64_t)cost->weight : (uint64_t)cost->weight;
        if (size + (uint64_t)*sum >= COST_LIMIT) {
            return diagnostics_error(search->context->diagnostics, STATUS_DATA, (Location){0},
                                     COSTS_TOO_LARGE, cost->priority);
        }
        *sum += (int64_t)size;
    }
    return STATUS_OK;
}

static void add_up_costs(Search *search) {
    memset(search->costs, 0, search->components.priorities.count * sizeof *search->costs);
    for (size_t i = 0; i < cost_count(search); i++) {
        const Cost *cost = &search->program->costs.items[i];
        if (cost->atom == GROUND_NONE || search->truth[cost->atom]) {
            search->costs[components_level(&search->components, cost->priority)] += cost->weight;
        }
    }
    search->has_fractional_cost = false;
    for (size_t level = 0; level < search->components.priorities.count; level++) {
        Number cost = search_cost(search, level);
        search->whole_costs[level] = (int64_t)cost.mantissa;
        search->has_fractional_cost |= cost.scale > 0;
    }
}

static Status prepare(Search *search) {
    Context *context = search->context;
    Memory *memory = context->memory;
    const GroundProgram *program = search->program;
    const SearchOptions *options = &search->options;
    const Components *components = &search->components;
    TRY(findings_start(&search->findings, context, program));
    TRY(components_build(context, program, options->opt_mode != OPT_MODE_IGNORE,
                         &search->components));
    unsigned worker_count = workers_count(context->workers);
    TRY_ALLOCATE(search->workers =
                     memory_allocate_zeroed(memory, worker_count, sizeof(SearchWorker)));
    for (unsigned worker_number = 0; worker_number < worker_count; worker_number++) {
        search->workers[worker_number].memo.memory = memory;
    }
    size_t rule_count = components->has_restoring_rules ? program->rules.count : 0;
    search->truth = memory_allocate_zeroed(memory, program->atom_count, sizeof(bool));
    search->is_used = memory_allocate_zeroed(memory, rule_count, sizeof(bool));
    search->costs = memory_allocate_zeroed(memory, components->priorities.count, sizeof(int64_t));
    search->cost_scales =
        memory_allocate_zeroed(memory, components->priorities.count, sizeof(unsigned));
    search->whole_costs =
        memory_allocate_zeroed(memory, components->priorities.count, sizeof(int64_t));
    search->flags = memory_allocate_zeroed(memory, components->count, sizeof(uint8_t));
    search->kept = memory_allocate_zeroed(memory, components->count, sizeof(Component *));
    TRY_ALLOCATE(search->truth && search->is_used && search->costs && search->cost_scales &&
                 search->whole_costs && search->flags && search->kept);
    if (options->project) {
        search->is_projected = mark_ranges(search, options->projection, options->projection_count);
        TRY_ALLOCATE(search->is_projected);
    }
    if (options->follows_hints) {
        TRY(unwanted_check(context, program, options, cost_count(search) > 0));
    }
    return check_cost_sizes(search);
}

Status search_new(Context *context, const GroundProgram *program, SearchOptions options,
                  Search **search) {
    TRY_ALLOCATE(*search = memory_allocate(context->memory, 1, sizeof **search));
    **search = (Search){context, program, options, .conflict_atom = GROUND_NONE,
                        .round_budget = FIRST_ROUND_BUDGET};
    Status status = prepare(*search);
    if (status != STATUS_OK) {
        search_free(*search);
        *search = NULL;
    }
    return status;
}

void search_free(Search *search) {
    if (!search) {
        return;
    }
    Memory *memory = search->context->memory;
    product_free(search);
    for (uint32_t number = 0; search->kept && number < search->components.count; number++) {
        component_free(search->kept[number]);
    }
    for (unsigned i = 0; search->workers && i < workers_count(search->context->workers); i++) {
        copier_free(search->workers[i].copier);
        component_free(search->workers[i].component);
        memo_free(&search->workers[i].memo);
    }
    void *blocks[] = {search->workers,      search->truth, search->is_used,
                      search->is_projected, search->costs, search->cost_scales,
                      search->whole_costs,  search->flags, search->kept};
    for (size_t i = 0; i < G_N_ELEMENTS(blocks); i++) {
        memory_free(memory, blocks[i]);
    }
    VECTOR_FREE(memory, &search->support);
    VECTOR_FREE(memory, &search->unproven);
    VECTOR_FREE(memory, &search->conflict_origins);
    components_free(memory, &search->components);
    findings_free(&search->findings);
    memory_free(memory, search);
}

/* What the rules of one origin are in a component, as bits. */
enum { ORIGIN_HAS_RULE = 1, ORIGIN_HAS_CONSTRAINT = 2 };

static Status list_origins(Search *search, ComponentPlaces rules, uint8_t *marks) {
    const GroundProgram *program = search->program;
    Memory *memory = search->context->memory;
    for (uint32_t i = 0; i < rules.count; i++) {
        const GroundRule *rule = &program->rules.items[rules.places[i]];
        if (rule->origin < program->origins.count) {
            marks[rule->origin] |=
                rule->kind == HEAD_NONE ? ORIGIN_HAS_CONSTRAINT : ORIGIN_HAS_RULE;
        }
    }
    for (uint32_t origin = 0; origin < program->origins.count; origin++) {
        if (marks[origin] & ORIGIN_HAS_CONSTRAINT) {
            TRY(VECTOR_PUSH(memory, &search->conflict_origins, origin));
        }
    }
    for (uint32_t origin = 0; origin < program->origins.count; origin++) {
        if (marks[origin] == ORIGIN_HAS_RULE) {
            TRY(VECTOR_PUSH(memory, &search->conflict_origins, origin));
        }
    }
    return STATUS_OK;
}

static Status describe_conflict(Search *search, uint32_t number) {
    Memory *memory = search->context->memory;
    ComponentPlaces atoms = component_places(&search->components.atoms, number);
    search->conflict_atom = atoms.count > 0 ? atoms.places[0] : GROUND_NONE;
    uint8_t *marks = memory_allocate_zeroed(memory, search->program->origins.count, 1);
    TRY_ALLOCATE(marks);
    Status status =
        list_origins(search, component_places(&search->components.rules, number), marks);
    memory_free(memory, marks);
    return status;
}

/* Components take turns, so that a hard proof in one does not hold up progress in the others. */
static Status improve(Search *search, bool *has_improved) {
    SolveResult result = SOLVE_UNKNOWN;
    while (result == SOLVE_UNKNOWN) {
        TRY(pass_improve(search, search->unproven.count > 1 ? search->round_budget : 0, &result));
        search->round_budget += result == SOLVE_UNKNOWN ? search->round_budget / 2 : 0;
    }
    *has_improved = result == SOLVE_FOUND;
    add_up_costs(search);
    return STATUS_OK;
}

static Status find_consequences(Search *search) {
    for (bool has_improved = false; search->unproven.count > 0;) {
        TRY(improve(search, &has_improved));
    }
    TRY(pass_consequences(search));
    for (Atom atom = 0; search->is_projected && atom < search->program->atom_count; atom++) {
        search->truth[atom] &= search->is_projected[atom];
    }
    search->phase = SEARCH_EXHAUSTED;
    return STATUS_OK;
}

/* For an answer that is proven optimal, or has no costs. */
static void settle(Search *search) {
    assert(search->unproven.count == 0);
    while (search->next_digit < search->components.count &&
           search->flags[search->next_digit] & COMPONENT_UNIQUE) {
        search->next_digit++;
    }
    bool wants_one = cost_count(search) > 0 && search->options.opt_mode == OPT_MODE_OPT;
    bool has_one = search->next_digit == search->components.count;
    search->phase = wants_one || has_one ? SEARCH_EXHAUSTED : SEARCH_LISTING;
}

static Status find_first(Search *search, bool *found) {
    uint32_t failed = 0;
    Status status = pass_start(search, &failed);
    if (status == STATUS_INCONSISTENT) {
        search->phase = SEARCH_EXHAUSTED;
        return describe_conflict(search, failed);
    }
    TRY(status);
    search->phase = SEARCH_IMPROVING;
    add_up_costs(search);
    if (search->options.enum_mode != ENUM_MODE_ANSWERS) {
        TRY(find_consequences(search));
    } else if (search->unproven.count == 0) {
        settle(search);
    }
    *found = true;
    return STATUS_OK;
}

static Status find_cheaper(Search *search, bool *found) {
    TRY(improve(search, found));
    if (search->unproven.count == 0) {
        settle(search);
        *found |= search->options.opt_mode == OPT_MODE_OPT_N;
    }
    return STATUS_OK;
}

static Status advance(Search *search, bool *found) {
    switch (search->phase) {
    case SEARCH_NEW:
        return find_first(search, found);
    case SEARCH_IMPROVING:
        return find_cheaper(search, found);
    case SEARCH_LISTING:
        TRY(context_poll(search->context));
        TRY(product_next(search, found));
        search->phase = *found ? SEARCH_LISTING : SEARCH_EXHAUSTED;
        return STATUS_OK;
    case SEARCH_EXHAUSTED:
        break;
    }
    return STATUS_OK;
}

Status search_next(Search *search, bool *found) {
    bool has_answer = false;
    *found = false;
    TRY(advance(search, &has_answer));
    TRY(has_answer ? findings_report(&search->findings) : STATUS_OK);
    *found = has_answer;
    return STATUS_OK;
}

bool search_is_exhausted(const Search *search) {
    return search->phase == SEARCH_EXHAUSTED;
}

bool search_holds(const Search *search, Atom atom) {
    assert(atom < search->program->atom_count);
    return search->truth[atom];
}

Atom search_next_true(const Search *search, Atom from, Atom end) {
    assert(end <= search->program->atom_count);
    const bool *found = from < end ? memchr(search->truth + from, true, end - from) : NULL;
    return found ? (Atom)(found - search->truth) : end;
}

static Status list_support(Search *search, KeyedList *sorted) {
    const GroundProgram *program = search->program;
    const bool *end = search->is_used + program->rules.count;
    for (const bool *used = search->is_used; (used = memchr(used, true, end - used)); used++) {
        uint32_t place = (uint32_t)(used - search->is_used);
        const GroundRule *rule = &program->rules.items[place];
        TRY(VECTOR_PUSH(sorted->memory, &sorted->entries,
                        (KeyedItem){(uint64_t)rule->head << 32 | rule->origin, place}));
    }
    TRY(keyed_sort(sorted, NULL, NULL));
    for (size_t i = 0; i < sorted->entries.count; i++) {
        TRY(VECTOR_PUSH(sorted->memory, &search->support, sorted->entries.items[i].item));
    }
    return STATUS_OK;
}

Status search_support(Search *search, const uint32_t **rules, size_t *count) {
    Status status = STATUS_OK;
    search->support.count = 0;
    if (search->components.has_restoring_rules && search->options.enum_mode == ENUM_MODE_ANSWERS) {
        KeyedList sorted = {.memory = search->context->memory};
        status = list_support(search, &sorted);
        keyed_free(&sorted);
    }
    *rules = search->support.items;
    *count = search->support.count;
    return status;
}

size_t search_cost_count(const Search *search) {
    return search->components.priorities.count;
}

Number search_cost(const Search *search, size_t level) {
    assert(level < search_cost_count(search));
    return number_from_short(
        short_number_trim((ShortNumber){search->costs[level], search->cost_scales[level]}));
}

const int64_t *search_whole_costs(const Search *search) {
    return search->has_fractional_cost ? NULL : search->whole_costs;
}

bool search_is_optimal(const Search *search) {
    return search->phase != SEARCH_NEW && search->unproven.count == 0;
}

Status search_find_variation(Search *search, const AtomRange *ranges, size_t range_count,
                             Variation *variation, Atom *atom) {
    static const Variation VARIATIONS[] = {[SOLVE_FOUND] = VARIATION_FOUND,
                                           [SOLVE_NONE] = VARIATION_NONE,
                                           [SOLVE_UNKNOWN] = VARIATION_UNKNOWN};
    *atom = GROUND_NONE;
    *variation = search_is_optimal(search) ? VARIATION_NONE : VARIATION_UNKNOWN;
    if (search->options.enum_mode != ENUM_MODE_ANSWERS || !search_is_optimal(search)) {
        return STATUS_OK;
    }
    bool *is_watched = mark_ranges(search, ranges, range_count);
    TRY_ALLOCATE(is_watched);
    SolveResult result = SOLVE_NONE;
    Status status = pass_variation(search, is_watched, &result, atom);
    memory_free(search->context->memory, is_watched);
    *variation = VARIATIONS[result];
    return status;
}

const uint32_t *search_conflict_origins(const Search *search, size_t *count, Atom *atom) {
    *count = search->conflict_origins.count;
    *atom = search->conflict_atom;
    return search->conflict_origins.items;
}

SearchStatistics search_statistics(const Search *search) {
    SearchStatistics statistics = {.components = search->components.count};
    for (unsigned worker_number = 0; worker_number < workers_count(search->context->workers);
         worker_number++) {
        statistics.choices += search->workers[worker_number].choices;
        statistics.conflicts += search->workers[worker_number].conflicts;
        statistics.budgets += search->workers[worker_number].budgets;
    }
    return statistics;
}
