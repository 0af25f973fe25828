/* What is done for whole columns agrees with what is done for one row. */
#include "base/builtin/batch_arithmetic.h"
#include "base/builtin/builtin.h"
#include "base/builtin/call_memo.h"
#include "base/value/batch_order.h"
#include "support/random_values.h"
#include "support/seeds.h"

static bool has_row(const RowSet *set, size_t row) {
    return set->words[row / ROW_SET_WORD_ROWS] >> row % ROW_SET_WORD_ROWS & 1;
}

static size_t random_count(GRand *random) {
    return 1 + g_rand_int(random) % (g_rand_int(random) % 8 == 0 ? BATCH_ROWS : 40);
}

static void fill_with_numbers(Context *context, GRand *random, Value *column, size_t count) {
    NumberMix mix = random_number_mix(random);
    for (size_t row = 0; row < count; row++) {
        column[row] = random_number(context, random, mix);
    }
}

/* Gives how many rows were done in bulk and had a fraction as their result. */
static size_t check_arithmetic(Context *context, Operator operation, const Value *left,
                               const Value *right, size_t count) {
    Value results[BATCH_ROWS];
    RowSet left_over = arithmetic_apply_batch(operation, left, right, results, count);
    size_t fractions = 0;
    for (size_t row = 0; row < count; row++) {
        Value expected;
        Outcome outcome = operator_apply(context->store, operation,
                                         (Value[]){left[row], right[row]}, 2, &expected);
        if (!has_row(&left_over, row) && (outcome != OUTCOME_VALUE || results[row] != expected)) {
            cr_assert_fail("%s %s %s", test_value_text(context, left[row]),
                           operator_spelling(operation), test_value_text(context, right[row]));
        }
        fractions += !has_row(&left_over, row) && !value_is_small(expected);
    }
    return fractions;
}

Test(batches, arithmetic_agrees_with_the_operators) {
    Context *context = test_context_new(1);
    size_t fractions = 0;
    for (Seeds seeds = test_seeds(2000); seeds.first < seeds.end; seeds.first++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seeds.first);
        size_t count = random_count(random);
        Value left[BATCH_ROWS];
        Value right[BATCH_ROWS];
        fill_with_numbers(context, random, left, count);
        fill_with_numbers(context, random, right, count);
        for (Operator operation = OPERATOR_ADD; operation <= OPERATOR_MODULO; operation++) {
            fractions += check_arithmetic(context, operation, left, right, count);
        }
    }
    cr_assert_gt(fractions, 1000);
    test_context_free(context);
}

/* They share long starts, and have the least and the greatest bytes. */
static Text random_text(GRand *random, char *bytes, size_t longest) {
    Text text = {bytes, g_rand_int(random) % (longest + 1)};
    for (size_t i = 0; i < text.length; i++) {
        bytes[i] = g_rand_int(random) % 8 == 0 ? "\0`b\xff"[g_rand_int(random) % 4] : 'a';
    }
    return text;
}

static void fill_with_strings(Context *context, GRand *random, Value *column, size_t count) {
    bool is_uniform = g_rand_int(random) % 3 == 0;
    for (size_t row = 0; row < count; row++) {
        char bytes[20];
        ASSERT_OK(
            store_string(context->store, random_text(random, bytes, sizeof bytes), &column[row]));
        column[row] = column[is_uniform ? 0 : row];
    }
}

Test(batches, order_agrees_with_value_compare) {
    Context *context = test_context_new(1);
    for (Seeds seeds = test_seeds(2000); seeds.first < seeds.end; seeds.first++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seeds.first);
        size_t count = random_count(random);
        Value sides[2][BATCH_ROWS];
        for (unsigned side = 0; side < 2; side++) {
            bool has_strings = seeds.first % 16 == side || seeds.first % 16 > 8;
            (has_strings ? fill_with_strings : fill_with_numbers)(context, random, sides[side],
                                                                  count);
        }
        Relation relation = (Relation)(1 + g_rand_int(random) % 6);
        RowSet related = row_set_all(count);
        values_keep_related(context->store, &related, sides[0], relation, sides[1]);
        for (size_t row = 0; row < count; row++) {
            int order = value_compare(context->store, sides[0][row], sides[1][row]);
            if (has_row(&related, row) != relation_accepts(relation, order)) {
                cr_assert_fail("seed %u, row %zu", seeds.first, row);
            }
        }
    }
    test_context_free(context);
}

Test(batches, a_part_is_found_where_memmem_finds_it) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (Seeds seeds = test_seeds(30000); seeds.first < seeds.end; seeds.first++) {
        char bytes[2][40];
        Text text = random_text(random, bytes[0], 40);
        Text part = random_text(random, bytes[1], 12);
        g_autofree char *exact = g_memdup2(text.bytes, MAX(text.length, 1)); /* for sanitizers */
        if (find_part((Text){exact, text.length}, part) !=
            memmem(exact, text.length, part.bytes, part.length)) {
            cr_assert_fail("round %u", seeds.first);
        }
    }
}

static Value made_up_result(const Value *operands, unsigned width) {
    return operands[0] * 1000002 + operands[width / 2] * 6 + operands[width - 1];
}

/* Gives how many results the memo had. */
static size_t run_memo(Memory *memory, CallMemo *memo, GRand *random, unsigned distinct) {
    Value cells[MOST_MEMO_OPERANDS][BATCH_ROWS];
    for (size_t row = 0; row < BATCH_ROWS; row++) {
        Value drawn = g_rand_int(random) % distinct;
        cells[0][row] = value_from_small(drawn / 4);
        cells[1][row] = value_from_small(drawn % 2);
        cells[2][row] = value_from_small(drawn % 4);
    }
    ASSERT_OK(call_memo_expect(memory, memo, BATCH_ROWS));
    if (!call_memo_is_open(memo)) {
        return 0;
    }
    Value results[BATCH_ROWS];
    RowSet missing =
        call_memo_find(memo, (Value *[]){cells[0], cells[1], cells[2]}, BATCH_ROWS, results);
    for (size_t row = 0; row < BATCH_ROWS; row++) {
        Value operands[] = {cells[0][row], cells[1][row], cells[2][row]};
        if (has_row(&missing, row)) {
            call_memo_add(memo, operands, made_up_result(operands, memo->width));
        } else if (results[row] != made_up_result(operands, memo->width)) {
            cr_assert_fail("row %zu", row);
        }
    }
    return BATCH_ROWS - row_set_size(&missing);
}

Test(batches, a_memo_stays_open_only_while_operands_repeat) {
    Context *context = test_context_new(1);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (unsigned width = 1; width <= MOST_MEMO_OPERANDS; width++) {
        CallMemo repeating = {.width = width};
        CallMemo scattered = {.width = width};
        size_t found = 0;
        for (unsigned batch = 0; batch < 40; batch++) {
            found = run_memo(context->memory, &repeating, random, 2500);
            run_memo(context->memory, &scattered, random, 10000000);
        }
        cr_assert_eq(found, BATCH_ROWS);
        cr_assert_not(call_memo_is_open(&scattered));
        call_memo_close(context->memory, &repeating);
    }
    test_context_free(context);
}
