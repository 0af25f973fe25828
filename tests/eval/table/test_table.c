#include "eval/table/model.h"
#include "support/context.h"

/* How one column's values are drawn. */
typedef enum {
    DRAW_FEW,
    DRAW_SMALL,
    DRAW_SIGNED,
    DRAW_ASCENDING,
    DRAW_DESCENDING,
    DRAW_STRINGS,
    DRAW_IDENTIFIERS,
    DRAW_SCATTERED,
    DRAW_SPREADING,
    DRAW_SPARSE,
    DRAW_NEARBY,
    DRAW_WIDENING,
    DRAW_MIXED,
    DRAW_EXTREME,
    DRAW_COUNT,
} Draw;

enum { MOST_COLUMNS = 6 };

typedef struct {
    unsigned key_width;
    bool has_values;
    Draw draws[MOST_COLUMNS];
    size_t row_count;
} Scenario;

static Value scatter(int64_t number) {
    return value_from_small(number * 2654435761 % 100000007);
}

/* `time` counts the rows so far; `previous` is the column before. */
static Value draw(Draw kind, GRand *random, int64_t time, Value previous) {
    int64_t number = g_rand_int_range(random, 0, 1 << 30);
    switch (kind) {
    case DRAW_FEW:
        return value_from_small(number % 3);
    case DRAW_SMALL:
        return value_from_small(number % 300);
    case DRAW_SIGNED:
        return value_from_small(number % 2000 - 1000);
    case DRAW_ASCENDING:
        return value_from_small(time / 2 + number % 8);
    case DRAW_DESCENDING:
        return value_from_small(5000 - time);
    case DRAW_STRINGS:
        return (time + number % 50) << VALUE_TAG_BITS | VALUE_TAG_STRING;
    case DRAW_IDENTIFIERS:
        return value_from_small(time == 7000 ? 3 : time * 2 + number % 2);
    case DRAW_SCATTERED:
        return scatter(number % 200);
    case DRAW_SPREADING:
        return scatter(number % (20 + time / 30));
    case DRAW_SPARSE:
        return value_from_small(number);
    case DRAW_NEARBY:
        return value_from_small(previous % 100000000 / 2 + number % 40);
    case DRAW_WIDENING:
        return value_from_small(number % 500 + (time > 5000 && number % 64 == 0 ? 1L << 40 : 0));
    case DRAW_MIXED: {
        const Value tags[] = {0, VALUE_TAG_STRING, VALUE_TAG_COMPOUND, VALUE_TAG_MARKER, 0x2d};
        return number % 50 == 0 ? VALUE_SUPREMUM : number / 5 % 40 << 8 | tags[number % 5];
    }
    default:
        return value_from_small(number & 1 ? VALUE_SMALL_MAX - number % 9
                                           : VALUE_SMALL_MIN + number % 9);
    }
}

/* A function's value follows from its key, so that these rows never clash. */
static Rows draw_rows(Memory *memory, const Scenario *scenario, GRand *random, size_t time,
                      size_t count) {
    Rows rows = {.memory = memory, .width = scenario->key_width + scenario->has_values};
    ASSERT_OK(rows_reserve(&rows, count));
    for (; rows.count < count; rows.count++) {
        Value value = 0;
        uint64_t sum = 0;
        for (unsigned column = 0; column < scenario->key_width; column++) {
            value = draw(scenario->draws[column], random, (int64_t)(time + rows.count), value);
            rows.columns[column][rows.count] = value;
            sum = sum * 31 + (uint64_t)value;
        }
        if (scenario->has_values) {
            bool wide = scenario->draws[scenario->key_width] % 2 && sum % 4001 == 4000;
            rows.columns[scenario->key_width][rows.count] =
                value_from_small(wide ? -(1L << 50) : (int64_t)(sum % 97) - 5);
        }
    }
    return rows;
}

static unsigned columns_of(unsigned mask, unsigned width, unsigned *columns) {
    unsigned count = 0;
    for (unsigned column = 0; column < width; column++) {
        if (mask >> column & 1) {
            columns[count++] = column;
        }
    }
    return count;
}

static void check_lookups(const Model *model, Table *table, const Rows *probes, unsigned mask) {
    check_find(model, table, probes);
    unsigned columns[MOST_COLUMNS];
    unsigned count = columns_of(mask, table_width(table), columns);
    Index *index = NULL;
    ASSERT_OK(table_index(table, columns, count, &index));
    cr_assert(table_has_index(table, columns, count));
    check_index(model, index, columns, count, probes);
}

/* Adds the scenario's rows in rounds of very different sizes, and checks the table as it goes.
 * Gives the set of forms that it had. */
static unsigned play(Context *context, Table *table, const Scenario *scenario, GRand *random) {
    Model model = model_new(scenario->key_width, scenario->has_values);
    unsigned masks[] = {g_rand_int(random), 1U << g_rand_int_range(random, 0, 2)};
    unsigned forms = 0;
    for (size_t time = 0, checked = 0; time < scenario->row_count;) {
        size_t count = 1 + g_rand_int(random) % (g_rand_int(random) % 4 ? 8 : 100 + time);
        Rows rows = draw_rows(context->memory, scenario, random, time, count);
        ASSERT_OK(offer_rows(context, table, &rows, g_rand_boolean(random) ? BATCH_ROWS : 100));
        g_hash_table_remove_all(model.recent);
        model_add(&model, &rows);
        ASSERT_OK(table_advance(table));
        cr_assert_eq(table_size(table), g_hash_table_size(model.rows));
        cr_assert_eq(table_recent_size(table), g_hash_table_size(model.recent));
        check_scan(&model, model.recent, table_scan_recent(table), random);
        forms |= 1U << table_form(table);
        time += count;
        if (time > 3 * checked || time >= scenario->row_count) {
            checked = time;
            Rows probes = draw_rows(context->memory, scenario, random, time / 2, 700);
            for (unsigned column = 0; column < probes.width; column++) {
                probes.columns[column][column] = VALUE_UNDEFINED;
            }
            check_scan(&model, model.rows, table_scan_all(table), random);
            check_lookups(&model, table, &probes, masks[0]);
            check_lookups(&model, table, &rows, masks[1]);
            rows_free(&probes);
        }
        rows_free(&rows);
    }
    cr_assert_eq(table_clashes(table)->count, 0);
    model_free(&model);
    return forms;
}

static unsigned play_scenario(Scenario scenario, unsigned threads, unsigned seed) {
    Context *context = test_context_new(threads);
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    Table *table = table_new(context, scenario.key_width, scenario.has_values);
    table_set_tracking(table, true);
    unsigned forms = play(context, table, &scenario, random);
    table_clear(table);
    cr_assert_eq(table_size(table), 0);
    scenario.row_count = 50;
    play(context, table, &scenario, random);
    table_free(table);
    test_context_free(context);
    return forms;
}

Test(table, random_scenarios_agree_with_the_model) {
    const char *campaign = g_getenv("STRATAL_TEST_SEEDS");
    unsigned seeds = campaign ? (unsigned)g_ascii_strtoull(campaign, NULL, 10) : 80;
    for (unsigned seed = 0; seed < seeds; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        const unsigned widths[] = {0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 5};
        Scenario scenario = {.key_width = widths[seed % G_N_ELEMENTS(widths)],
                             .has_values = g_rand_boolean(random),
                             .row_count = seed % 4 ? 1500 : 12000};
        for (unsigned column = 0; column < MOST_COLUMNS; column++) {
            scenario.draws[column] = (Draw)g_rand_int_range(random, 0, DRAW_COUNT);
        }
        play_scenario(scenario, 1 + seed % 3, seed);
    }
}

enum {
    DENSE = 1 << TABLE_DENSE,
    RENUMBERED = 1 << TABLE_RENUMBERED,
    KEYED = 1 << TABLE_KEYED,
    HASHED = 1 << TABLE_HASHED,
    MASKED = 1 << TABLE_MASKED,
};

static const struct {
    Scenario scenario;
    unsigned forms;
} JOURNEYS[] = {
    {{1, true, {DRAW_STRINGS, 1}, 40000}, DENSE},
    {{1, false, {DRAW_DESCENDING}, 9000}, DENSE},
    {{2, true, {DRAW_ASCENDING, DRAW_FEW}, 20000}, DENSE},
    {{2, false, {DRAW_SIGNED, DRAW_SIGNED}, 9000}, HASHED | DENSE},
    {{2, false, {DRAW_SPREADING, DRAW_SPREADING}, 40000}, HASHED | RENUMBERED},
    {{2, true, {DRAW_SCATTERED, DRAW_SMALL, 1}, 20000}, HASHED | RENUMBERED},
    {{2, false, {DRAW_SPARSE, DRAW_SPARSE}, 40000}, HASHED},
    {{3, false, {DRAW_WIDENING, DRAW_IDENTIFIERS, DRAW_SPARSE}, 9000}, KEYED},
    {{2, false, {DRAW_DESCENDING, DRAW_SPARSE}, 9000}, KEYED},
    {{1, true, {DRAW_WIDENING}, 9000}, DENSE | HASHED},
    {{3, false, {DRAW_SCATTERED, DRAW_NEARBY, DRAW_NEARBY}, 60000}, HASHED | MASKED},
};

Test(table, each_form_is_reached_and_agrees_with_the_model) {
    for (unsigned journey = 0; journey < G_N_ELEMENTS(JOURNEYS); journey++) {
        unsigned forms = play_scenario(JOURNEYS[journey].scenario, 4, journey);
        cr_expect_eq(forms & JOURNEYS[journey].forms, JOURNEYS[journey].forms,
                     "journey %u had the forms %x", journey, forms);
    }
}

typedef struct {
    Table *table;
    const Rows *rows;
    const Rows *committed;
} SharedPass;

/* Fails if a committed row is not found while others are offered. */
static Status find_and_offer(void *data, size_t task, unsigned worker) {
    const SharedPass *pass = data;
    Value found[BATCH_ROWS];
    table_find(pass->table, pass->committed->columns, pass->committed->count, found);
    for (size_t row = 0; row < pass->committed->count; row++) {
        TRY(found[row] == VALUE_UNDEFINED ? STATUS_DATA : STATUS_OK);
    }
    Value *columns[MOST_COLUMNS];
    Batch batch = rows_batch(pass->rows, task * BATCH_ROWS, columns);
    return table_offer(pass->table, worker, &batch);
}

Test(table, one_long_shared_pass_changes_form_under_its_readers) {
    for (unsigned journey = 0; journey < G_N_ELEMENTS(JOURNEYS); journey++) {
        const Scenario *scenario = &JOURNEYS[journey].scenario;
        Context *context = test_context_new(4);
        g_autoptr(GRand) random = g_rand_new_with_seed(journey);
        Rows first = draw_rows(context->memory, scenario, random, 0, 200);
        Rows rest = draw_rows(context->memory, scenario, random, 0, 40 * BATCH_ROWS);
        Table *table = table_new(context, scenario->key_width, scenario->has_values);
        ASSERT_OK(offer_rows(context, table, &first, BATCH_ROWS));
        ASSERT_OK(table_commit(table));
        table_set_shared(table, true);
        ASSERT_OK(
            workers_run(context->workers, 40, find_and_offer, &(SharedPass){table, &rest, &first}));
        ASSERT_OK(table_commit(table));
        Model model = model_new(scenario->key_width, scenario->has_values);
        model_add(&model, &first);
        model_add(&model, &rest);
        check_scan(&model, model.rows, table_scan_all(table), random);
        check_lookups(&model, table, &rest, 1);
        model_free(&model);
        table_free(table);
        rows_free(&first);
        rows_free(&rest);
        test_context_free(context);
    }
}

/* The rows (key * step, value) for each key from `first` up to `end`. */
static Rows pairs(Memory *memory, int64_t first, int64_t end, int64_t step, int64_t value) {
    Rows rows = {.memory = memory, .width = 2};
    for (int64_t key = first; key < end; key++) {
        Value row[] = {value_from_small(key * step), value_from_small(value)};
        cr_assert(rows_append_row(&rows, row) == STATUS_OK);
    }
    return rows;
}

static void offer_pairs(Context *context, Table *table, Rows rows) {
    ASSERT_OK(offer_rows(context, table, &rows, 64));
    rows_free(&rows);
}

Test(table, clashes_keep_the_first_value_and_list_the_others) {
    Context *context = test_context_new(3);
    for (int64_t power = 0, step = 1; power < 4; step *= ++power < 4 ? 100003 : 1) {
        Table *table = table_new(context, 1, true);
        offer_pairs(context, table, pairs(context->memory, 0, 3000, step, 1));
        offer_pairs(context, table, pairs(context->memory, 0, 3000, step, 1));
        offer_pairs(context, table, pairs(context->memory, 2500, 4000, step, 2));
        ASSERT_OK(table_commit(table));
        cr_assert_eq(table_size(table), 4000);
        const Rows *clashes = table_clashes(table);
        cr_assert_eq(clashes->count, 500);
        Value found[BATCH_ROWS];
        table_find(table, clashes->columns, clashes->count, found);
        for (size_t row = 0; row < clashes->count; row++) {
            cr_assert(found[row] == value_from_small(1) &&
                      clashes->columns[1][row] == value_from_small(2));
        }
        table_clear(table);
        cr_assert_eq(table_clashes(table)->count, 0);
        table_free(table);
    }
    test_context_free(context);
}

Test(table, recent_rows_are_those_since_tracking_began) {
    Context *context = test_context_new(2);
    Table *table = table_new(context, 2, false);
    Index *index = NULL;
    ASSERT_OK(table_index(table, (unsigned[]){1}, 1, &index));
    offer_pairs(context, table, pairs(context->memory, 0, 100, 1, 0));
    table_set_tracking(table, true);
    offer_pairs(context, table, pairs(context->memory, 50, 130, 1, 0));
    ASSERT_OK(table_commit(table));
    offer_pairs(context, table, pairs(context->memory, 120, 140, 1, 0));
    ASSERT_OK(table_advance(table));
    cr_assert_eq(table_recent_size(table), 40);
    table_set_tracking(table, false);
    offer_pairs(context, table, pairs(context->memory, 0, 150, 1, 0));
    ASSERT_OK(table_advance(table));
    cr_assert_eq(table_recent_size(table), 0);
    Group group;
    index_find(index, (Value *[]){&(Value){0}}, 1, &group);
    cr_assert_eq(group.count, 150);
    table_free(table);
    test_context_free(context);
}

Test(table, distinct_counts_are_within_a_factor_of_two) {
    const struct {
        Scenario scenario;
        double distinct;
    } cases[] = {
        {{2, false, {DRAW_SMALL, DRAW_SPARSE}, 100000}, 300},
        {{2, false, {DRAW_SPARSE, DRAW_FEW}, 100000}, 100000},
        {{2, false, {DRAW_SIGNED, DRAW_SMALL}, 100000}, 2000},
        {{2, true, {DRAW_ASCENDING, DRAW_FEW}, 100000}, 45000},
        {{2, true, {DRAW_FEW, DRAW_SPARSE}, 100}, 3},
    };
    Context *context = test_context_new(1);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (size_t number = 0; number < G_N_ELEMENTS(cases); number++) {
        const Scenario *scenario = &cases[number].scenario;
        Table *table = table_new(context, scenario->key_width, scenario->has_values);
        offer_pairs(context, table,
                    draw_rows(context->memory, scenario, random, 0, scenario->row_count));
        ASSERT_OK(table_commit(table));
        double ratio = table_distinct(table, (unsigned[]){0}, 1) / cases[number].distinct;
        cr_expect(ratio > 0.5 && ratio < 2, "case %zu is off by %g", number, ratio);
        table_free(table);
    }
    test_context_free(context);
}

Test(table, a_column_is_a_key_until_a_value_repeats) {
    Context *context = test_context_new(2);
    for (int64_t power = 0, step = 1; power < 4; step *= ++power < 4 ? 100003 : 1) {
        Table *table = table_new(context, 2, false);
        bool is_key = false;
        offer_pairs(context, table, pairs(context->memory, 0, 70000, step % 1000000007, 1L << 20));
        ASSERT_OK(table_commit(table));
        ASSERT_OK(table_has_key(table, (bool[]){true, false}, &is_key));
        cr_assert(is_key);
        ASSERT_OK(table_has_key(table, (bool[]){false, true}, &is_key));
        cr_assert(!is_key);
        offer_pairs(context, table, pairs(context->memory, 777, 778, step % 1000000007, 5));
        ASSERT_OK(table_commit(table));
        ASSERT_OK(table_has_key(table, (bool[]){true, false}, &is_key));
        cr_assert(!is_key && table_size(table) == 70001);
        table_free(table);
    }
    test_context_free(context);
}

static size_t group_size(const Index *index, int64_t key) {
    Group group;
    index_find(index, (Value *[]){&(Value){value_from_small(key)}}, 1, &group);
    return group.count;
}

Test(table, a_woken_index_has_every_row_or_the_recent_ones) {
    Context *context = test_context_new(2);
    Table *table = table_new(context, 2, false);
    table_set_tracking(table, true);
    Index *all = NULL;
    Index *recent = NULL;
    ASSERT_OK(table_index(table, (unsigned[]){1}, 1, &all));
    ASSERT_OK(table_recent_index(table, (unsigned[]){1}, 1, &recent));
    for (int64_t count = 1, round = 0; count < 100000; count *= 2, round++) {
        offer_pairs(context, table, pairs(context->memory, 0, 2 * count, 7, 0));
        ASSERT_OK(table_advance(table));
        cr_assert_eq(table_has_index(table, (unsigned[]){1}, 1), round == 0 || (round - 1) % 4 < 2);
        if (round % 4 == 0) {
            ASSERT_OK(index_wake(all));
            ASSERT_OK(index_wake(recent));
            cr_assert_eq(group_size(all, 0), 2 * count);
            cr_assert_eq(group_size(recent, 0), MAX(count, 2));
        }
    }
    table_free(table);
    test_context_free(context);
}

Test(table, a_slice_has_the_rows_of_one_step_and_outlives_growth) {
    Context *context = test_context_new(2);
    Table *table = table_new(context, 2, false);
    offer_pairs(context, table, pairs(context->memory, 0, 1000, 1, 0));
    for (int64_t step = 1; step < 20; step++) {
        offer_pairs(context, table, pairs(context->memory, step, 1000 - step, 1, step));
        ASSERT_OK(table_commit(table));
        cr_assert(table_has_slices(table, 1) && !table_has_slices(table, 0));
        Scan scan;
        ASSERT_OK(table_scan_slice(table, value_from_small(step), &scan));
        offer_pairs(context, table, pairs(context->memory, 500, 501, 1, step + 1));
        Value columns[2][BATCH_ROWS];
        int64_t next = step;
        for (size_t position = 0, count = 0;
             (count =
                  scan_read(&scan, &position, scan.extent, (Value *[]){columns[0], columns[1]}));) {
            for (size_t row = 0; row < count; row++) {
                next += columns[0][row] == value_from_small(next) &&
                                columns[1][row] == value_from_small(step)
                            ? 1
                            : 5000;
            }
        }
        cr_assert_eq(next, 1000 - step);
    }
    table_free(table);
    test_context_free(context);
}

Test(table, a_slice_of_scattered_keys_outlives_new_keys) {
    Context *context = test_context_new(1);
    Table *table = table_new(context, 2, false);
    for (int64_t step = 0; step < 40; step++) {
        offer_pairs(context, table, pairs(context->memory, 0, 600, 100003, step));
    }
    ASSERT_OK(table_commit(table));
    cr_assert(table_form(table) == TABLE_RENUMBERED && table_has_slices(table, 1));
    Scan scan;
    ASSERT_OK(table_scan_slice(table, value_from_small(3), &scan));
    offer_pairs(context, table, pairs(context->memory, 600, 3000, 100003, 3));
    Value keys[BATCH_ROWS];
    size_t count = scan_read(&scan, &(size_t){0}, scan.extent, (Value *[]){keys, NULL});
    Value sum = 0;
    for (size_t row = 0; row < count; row++) {
        sum += value_to_small(keys[row]) / 100003;
    }
    cr_assert(count == 600 && sum == 599 * 600 / 2);
    table_free(table);
    test_context_free(context);
}

static Status fill_in_rounds(Context *context, Table *table, const Rows *rows) {
    TRY_ALLOCATE(table);
    table_set_tracking(table, true);
    Index *index = NULL;
    TRY(table_index(table, (unsigned[]){0}, 1, &index));
    for (size_t count = 1; count < rows->count; count = count * 3 + 1) {
        Rows some = *rows;
        some.count = count;
        TRY(offer_rows(context, table, &some, BATCH_ROWS));
        TRY(table_advance(table));
    }
    return STATUS_OK;
}

Test(table, refused_allocations_leak_nothing) {
    for (unsigned journey = 0; journey < G_N_ELEMENTS(JOURNEYS); journey++) {
        const Scenario *scenario = &JOURNEYS[journey].scenario;
        Context *context = test_context_new(1 + journey % 2);
        g_autoptr(GRand) random = g_rand_new_with_seed(journey);
        Rows rows = draw_rows(context->memory, scenario, random, 0, 10000);
        size_t used = memory_used(context->memory);
        size_t refused = 0;
        for (Status status = STATUS_LIMIT; status == STATUS_LIMIT;) {
            memory_fail_at(context->memory, ++refused);
            Table *table = table_new(context, scenario->key_width, scenario->has_values);
            status = fill_in_rounds(context, table, &rows);
            table_free(table);
            cr_assert_eq(memory_used(context->memory), used);
        }
        cr_assert_gt(refused, 10);
        rows_free(&rows);
        test_context_free(context);
    }
}

Test(table, one_that_keeps_up_with_expected_strings_grows_to_their_end_at_once) {
    enum { EXPECTED = 300 * BATCH_ROWS, EARLY = 40 * BATCH_ROWS };
    Context *context = test_context_new(2);
    ASSERT_OK(store_expect_strings(context->store, EXPECTED, context->workers));
    Table *table = table_new(context, 1, true);
    Value keys[BATCH_ROWS];
    size_t early_word_count = 0;
    KeySet space;
    for (int64_t first = 0; first < EXPECTED; first += BATCH_ROWS) {
        Status status = STATUS_OK;
        for (int64_t number = first; number < first + BATCH_ROWS && status == STATUS_OK; number++) {
            status = store_string(context->store, (Text){(const char *)&number, sizeof number},
                                  &keys[number - first]);
        }
        ASSERT_OK(status);
        ASSERT_OK(table_offer(table, 0, &(Batch){(Value *[]){keys, keys}, 2, BATCH_ROWS}));
        ASSERT_OK(table_commit(table));
        cr_assert(table_key_space(table, &space));
        early_word_count = first == EARLY ? space.word_count : early_word_count;
    }
    cr_expect_eq(space.word_count, early_word_count);
    cr_expect_eq(table_size(table), EXPECTED);
    table_free(table);
    test_context_free(context);
}
