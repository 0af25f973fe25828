#include "eval/aggregate/group_totals.h"
#include "support/random_values.h"
#include "support/seeds.h"

enum { GROUPS = 5, THREADS = 3 };

static Table *numbered_groups(Context *context, size_t count) {
    Table *table = table_new(context, 1, true);
    for (size_t first = 0; first < count; first += BATCH_ROWS) {
        Value numbers[BATCH_ROWS];
        for (size_t row = 0; row < BATCH_ROWS; row++) {
            numbers[row] = value_from_small((int64_t)(first + row));
        }
        Batch batch = {(Value *[]){numbers, numbers}, 2, MIN(count - first, BATCH_ROWS)};
        ASSERT_OK(table_offer(table, 0, &batch));
    }
    ASSERT_OK(table_commit(table));
    return table;
}

static void add_random_batch(const GroupTotals *totals, GRand *random, Accumulator *expected) {
    Value numbers[BATCH_ROWS];
    Value weights[BATCH_ROWS];
    size_t count = g_rand_int(random) % 30;
    NumberMix mix = random_number_mix(random);
    for (size_t row = 0; row < count; row++) {
        unsigned group = g_rand_int(random) % GROUPS;
        numbers[row] = value_from_small(group);
        weights[row] = random_number(totals->context, random, mix);
        accumulator_add(&expected[group], totals->kind, totals->context->store, weights[row]);
    }
    ASSERT_OK(totals_add(totals, g_rand_int(random) % THREADS, numbers, weights, count));
}

static void check_totals(Context *context, AggregateKind kind, const Table *groups, uint32_t seed) {
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    GroupTotals totals;
    ASSERT_OK(totals_start(&totals, context, kind, groups));
    Accumulator expected[GROUPS];
    for (unsigned group = 0; group < GROUPS; group++) {
        expected[group] = accumulator_empty(kind);
    }
    for (unsigned batch = g_rand_int(random) % 7; batch > 0; batch--) {
        add_random_batch(&totals, random, expected);
    }
    for (unsigned group = 0; group < GROUPS; group++) {
        Value wanted = 0;
        Value found = 0;
        if (accumulator_value(&expected[group], kind, context->store, &wanted) !=
                totals_value(&totals, group, &found) ||
            wanted != found) {
            cr_assert_fail("seed %u, group %u", seed, group);
        }
    }
    totals_free(&totals);
}

Test(group_totals, agree_with_one_accumulator_for_each_group) {
    Context *context = test_context_new(THREADS);
    Table *groups = numbered_groups(context, GROUPS);
    for (Seeds seeds = test_seeds(3000); seeds.first < seeds.end; seeds.first++) {
        AggregateKind kind = seeds.first % 2 ? AGGREGATE_SUM : seeds.first / 2 % aggregate_count();
        if (aggregate_weights(kind) != WEIGHTS_SORTED) {
            check_totals(context, kind, groups, seeds.first);
        }
    }
    table_free(groups);
    test_context_free(context);
}

Test(group_totals, a_short_sum_takes_a_word_for_each_group) {
    Context *context = test_context_new(1);
    Table *groups = numbered_groups(context, 100000);
    size_t before = memory_used(context->memory);
    GroupTotals totals;
    ASSERT_OK(totals_start(&totals, context, AGGREGATE_SUM, groups));
    Value weights[] = {test_value(context, "3"), test_value(context, "0.25")};
    for (size_t count = 1; count <= 2; count++) {
        ASSERT_OK(totals_add(&totals, 0, (Value[]){0, 0}, weights, count));
    }
    cr_assert_lt(memory_used(context->memory) - before, 2 * sizeof(int64_t) * 100000);
    Value total;
    ASSERT_OK(totals_value(&totals, 0, &total));
    cr_assert_eq(total, test_value(context, "6.25"));
    totals_free(&totals);
    table_free(groups);
    test_context_free(context);
}
