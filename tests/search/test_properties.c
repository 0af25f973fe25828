/* Random ground programs, in every mode, against brute force. */
#include <string.h>

#include "support/brute_force.h"
#include "support/context.h"
#include "support/random_ground.h"
#include "support/seeds.h"

enum { SET_COUNT = 1 << RANDOM_MOST_ATOMS };

typedef struct {
    Context *context;
    uint32_t seed;
    GroundProgram program;
    SearchOptions options;
    AtomRange ranges[RANDOM_MOST_ATOMS];
    BitSet projection;
    GArray *views;   /* all with minimal supports */
    int64_t optimum; /* as price gives it */
    BitSet in_all, in_some;
} Trial;

#define CHECK(trial, condition)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fail((trial), #condition);                                                             \
        }                                                                                          \
    } while (0)

static void fail(const Trial *trial, const char *condition) {
    const SearchOptions *options = &trial->options;
    cr_assert_fail("seed %u, cr %d, enum %d, opt %d, projection %x: %s\n%s%s", trial->seed,
                   options->cr_minimal, options->enum_mode, options->opt_mode, trial->projection,
                   condition, test_diagnostics_text(trial->context),
                   ground_program_text(trial->context, &trial->program));
}

static bool is_optimising(const Trial *trial) {
    return trial->program.costs.count > 0 && trial->options.opt_mode != OPT_MODE_IGNORE;
}

/* The costs as one number, which orders them lexicographically. */
static int64_t price(const Trial *trial, BitSet atoms) {
    int64_t total = 0;
    for (size_t i = 0; is_optimising(trial) && i < trial->program.costs.count; i++) {
        Cost cost = trial->program.costs.items[i];
        if (cost.atom == GROUND_NONE || atoms >> cost.atom & 1) {
            total += cost.weight * (INT64_C(1) << 8 * (cost.priority + 1));
        }
    }
    return total;
}

static int64_t reported_price(const Trial *trial, const Search *search) {
    size_t count = search_cost_count(search);
    const int64_t *costs = search_whole_costs(search);
    size_t level = 0;
    int64_t total = 0;
    for (int64_t priority = 1; is_optimising(trial) && priority >= -1; priority--) {
        for (size_t i = 0; i < trial->program.costs.count; i++) {
            if (trial->program.costs.items[i].priority == priority) {
                total += costs[level++] * (INT64_C(1) << 8 * (priority + 1));
                break;
            }
        }
    }
    CHECK(trial, level == count);
    return total;
}

static size_t to_ranges(BitSet atoms, AtomRange *ranges) {
    size_t count = 0;
    for (Atom atom = 0; atom < RANDOM_MOST_ATOMS; atom++) {
        if (atoms >> atom & 1) {
            ranges[count++] = (AtomRange){atom, 1};
        }
    }
    return count;
}

static BitSet current_atoms(const Search *search, const GroundProgram *program) {
    BitSet atoms = 0;
    Atom end = program->atom_count;
    for (Atom atom = 0; (atom = search_next_true(search, atom, end)) < end; atom++) {
        atoms |= (BitSet)search_holds(search, atom) << atom;
    }
    return atoms;
}

static void expect_from_views(Trial *trial) {
    trial->optimum = INT64_MAX;
    trial->in_all = UINT32_MAX;
    trial->in_some = 0;
    for (size_t i = 0; i < trial->views->len; i++) {
        int64_t cost = price(trial, g_array_index(trial->views, View, i).atoms);
        trial->optimum = MIN(trial->optimum, cost);
    }
    for (size_t i = 0; i < trial->views->len; i++) {
        BitSet atoms = g_array_index(trial->views, View, i).atoms;
        if (price(trial, atoms) == trial->optimum) {
            trial->in_all &= atoms;
            trial->in_some |= atoms;
        }
    }
}

static void check_view(const Trial *trial, Search *search) {
    View view = {current_atoms(search, &trial->program)};
    const uint32_t *rules = NULL;
    size_t count = 0;
    CHECK(trial, search_support(search, &rules, &count) == STATUS_OK);
    for (size_t i = 0; i < count; i++) {
        view.members |= 1U << brute_force_member(&trial->program, rules[i]);
    }
    bool is_known = false;
    for (size_t i = 0; i < trial->views->len; i++) {
        is_known |= memcmp(&g_array_index(trial->views, View, i), &view, sizeof view) == 0;
    }
    CHECK(trial, is_known && (size_t)__builtin_popcount(view.members) == count);
    CHECK(trial, reported_price(trial, search) == price(trial, view.atoms));
}

static void check_variation(const Trial *trial, Search *search, BitSet watched) {
    AtomRange ranges[RANDOM_MOST_ATOMS];
    watched &= (1U << trial->program.atom_count) - 1;
    BitSet varying = watched & trial->in_some & ~trial->in_all;
    BitSet before = current_atoms(search, &trial->program);
    Variation variation = VARIATION_UNKNOWN;
    Atom atom = 0;
    size_t count = to_ranges(watched, ranges);
    CHECK(trial, search_find_variation(search, ranges, count, &variation, &atom) == STATUS_OK);
    CHECK(trial, variation == (varying ? VARIATION_FOUND : VARIATION_NONE));
    CHECK(trial, !varying || varying >> atom & 1);
    CHECK(trial, current_atoms(search, &trial->program) == before);
}

static void check_listing(const Trial *trial, Search *search) {
    bool is_seen[SET_COUNT] = {0};
    bool wants_one = is_optimising(trial) && trial->options.opt_mode == OPT_MODE_OPT;
    int64_t last_price = INT64_MAX;
    BitSet atoms = 0;
    for (unsigned step = trial->seed;; step++) {
        bool found = false;
        bool was_exhausted = search_is_exhausted(search);
        CHECK(trial, search_next(search, &found) == STATUS_OK);
        if (!found) {
            break;
        }
        CHECK(trial, !was_exhausted);
        check_view(trial, search);
        atoms = current_atoms(search, &trial->program);
        if (search_is_optimal(search)) {
            CHECK(trial, price(trial, atoms) == trial->optimum);
            CHECK(trial, !is_seen[atoms & trial->projection]);
            is_seen[atoms & trial->projection] = true;
            if (step % 5 == 0) {
                check_variation(trial, search, step * 2654435761U >> 8 & step * 40503U >> 3);
            }
        }
        CHECK(trial, price(trial, atoms) < last_price || (!wants_one && search_is_optimal(search)));
        last_price = price(trial, atoms);
    }
    CHECK(trial, search_is_exhausted(search) && last_price == trial->optimum);
    if (trial->views->len > 0) {
        CHECK(trial, search_is_optimal(search) && current_atoms(search, &trial->program) == atoms);
    }
    for (size_t i = 0; !wants_one && i < trial->views->len; i++) {
        atoms = g_array_index(trial->views, View, i).atoms;
        CHECK(trial, price(trial, atoms) != trial->optimum || is_seen[atoms & trial->projection]);
    }
}

static void check_consequences(const Trial *trial, Search *search) {
    bool found = false;
    CHECK(trial, search_next(search, &found) == STATUS_OK && found == (trial->views->len > 0));
    BitSet expected = trial->options.enum_mode == ENUM_MODE_BRAVE ? trial->in_some : trial->in_all;
    if (found) {
        CHECK(trial, current_atoms(search, &trial->program) == (expected & trial->projection));
        CHECK(trial, reported_price(trial, search) == trial->optimum);
    }
    CHECK(trial, search_next(search, &found) == STATUS_OK && !found);
}

static void check_modes(Trial *trial) {
    SearchOptions *options = &trial->options;
    for (unsigned mode = 0; mode < 6; mode++) {
        options->enum_mode = (EnumMode)(mode % 3);
        options->project = mode >= 3;
        trial->projection = (1U << trial->program.atom_count) - 1;
        trial->projection &= options->project ? trial->seed * 2654435761U >> 12 : UINT32_MAX;
        options->projection = trial->ranges;
        options->projection_count = to_ranges(trial->projection, trial->ranges);
        expect_from_views(trial);
        Search *search = NULL;
        CHECK(trial, search_new(trial->context, &trial->program, *options, &search) == STATUS_OK);
        (options->enum_mode == ENUM_MODE_ANSWERS ? check_listing : check_consequences)(trial,
                                                                                       search);
        search_free(search);
    }
}

/* Each seed also takes a random part of `optional`. */
static void check_programs(uint32_t count, unsigned features, unsigned optional) {
    static const OptMode opt_modes[] = {OPT_MODE_OPT, OPT_MODE_OPT_N, OPT_MODE_OPT_N, OPT_MODE_OPT,
                                        OPT_MODE_IGNORE};
    Seeds seeds = test_seeds(count);
    Context *contexts[] = {test_context_new(1), test_context_new(2)};
    uint32_t with_several = 0;
    for (uint32_t seed = seeds.first; seed < seeds.end; seed++) {
        Trial trial = {contexts[seed % 16 == 0], seed};
        trial.program =
            random_ground_program(trial.context, seed, features | (optional & seed * 40503U >> 7));
        trial.options.cr_minimal = seed % 3 == 0 ? CR_MINIMAL_CARDINALITY : CR_MINIMAL_SUBSET;
        trial.options.opt_mode = opt_modes[seed % G_N_ELEMENTS(opt_modes)];
        trial.views = brute_force_views(trial.context, &trial.program, trial.options.cr_minimal);
        with_several += trial.views->len > 1;
        check_modes(&trial);
        g_array_free(trial.views, TRUE);
        ground_free(&trial.program);
    }
    cr_assert_geq(with_several, (seeds.end - seeds.first) / 6);
    test_context_free(contexts[0]);
    test_context_free(contexts[1]);
}

enum { OPTIONAL_BODIES = WITH_FUNCTIONS | WITH_AGGREGATES | WITH_DISJUNCTION | WITH_HINTS };

Test(search_properties, functions) {
    check_programs(1500, WITH_FUNCTIONS, 0);
}

Test(search_properties, aggregates_and_disjunction) {
    check_programs(1500, 0, OPTIONAL_BODIES);
}

Test(search_properties, costs) {
    check_programs(1000, WITH_COSTS, OPTIONAL_BODIES);
}

Test(search_properties, restoring_rules) {
    check_programs(1500, WITH_RESTORING, OPTIONAL_BODIES | WITH_COSTS);
}

Test(search_properties, preferences) {
    check_programs(1500, WITH_RESTORING | WITH_PREFERENCES, OPTIONAL_BODIES | WITH_COSTS);
}

static GArray *list_answers(Context *context, const GroundProgram *program, SearchOptions options) {
    GArray *answers = g_array_new(FALSE, FALSE, sizeof(BitSet));
    Search *search = NULL;
    ASSERT_OK(search_new(context, program, options, &search));
    for (bool found = true; found;) {
        ASSERT_OK(search_next(search, &found));
        BitSet atoms = found ? current_atoms(search, program) : UINT32_MAX;
        g_array_append_val(answers, atoms);
    }
    search_free(search);
    return answers;
}

Test(search_properties, answers_come_in_one_order_whatever_the_numbering_and_threads) {
    Context *one = test_context_new(1);
    Context *two = test_context_new(2);
    Seeds seeds = test_seeds(1500);
    for (uint32_t seed = seeds.first; seed < seeds.end; seed++) {
        GroundProgram program = random_ground_program(one, seed, seed & WITH_EVERYTHING);
        GroundProgram shuffled = shuffled_ground_program(&program, seed);
        SearchOptions options = {.opt_mode = OPT_MODE_OPT_N};
        GArray *expected = list_answers(one, &program, options);
        GArray *actual = list_answers(two, &shuffled, options);
        cr_assert(actual->len == expected->len &&
                      memcmp(actual->data, expected->data, actual->len * sizeof(BitSet)) == 0,
                  "seed %u\n%s", seed, ground_program_text(one, &program));
        g_array_free(expected, TRUE);
        g_array_free(actual, TRUE);
        ground_free(&program);
        ground_free(&shuffled);
    }
    test_context_free(one);
    test_context_free(two);
}

static Status run_to_the_end(Context *context, const GroundProgram *program, EnumMode mode) {
    Search *search = NULL;
    SearchOptions options = {.enum_mode = mode, .opt_mode = OPT_MODE_OPT_N};
    Status status = search_new(context, program, options, &search);
    bool found = true;
    for (unsigned step = 0; status == STATUS_OK && found && step < 8; step++) {
        status = search_next(search, &found);
        const uint32_t *rules = NULL;
        size_t count = 0;
        status = status == STATUS_OK && found ? search_support(search, &rules, &count) : status;
    }
    search_free(search);
    return status;
}

Test(search_properties, every_failed_allocation_is_a_limit_without_a_leak) {
    Seeds seeds = test_seeds(24);
    for (uint32_t seed = seeds.first; seed < seeds.end; seed++) {
        Context *owner = test_context_new(1);
        GroundProgram program = random_ground_program(owner, seed, WITH_EVERYTHING);
        for (size_t number = 1, is_spent = true; is_spent; number++) {
            Context *context = test_context_new(1);
            memory_fail_at(context->memory, number);
            Status status = run_to_the_end(context, &program, (EnumMode)(seed % 3));
            is_spent = memory_is_spent(context->memory);
            cr_assert_eq(status, is_spent ? STATUS_LIMIT : STATUS_OK, "seed %u, allocation %zu",
                         seed, number);
            test_context_free(context);
        }
        ground_free(&program);
        test_context_free(owner);
    }
}
