#include <string.h>

#include "base/rows/sort.h"
#include "support/context.h"

enum { MOST_COLUMNS = 3, KIND_COUNT = 14 };

static Value draw_text(Context *context, GRand *random, unsigned prefix, int letters) {
    char bytes[64];
    memset(bytes, 'p', prefix);
    size_t length = prefix + (size_t)g_rand_int_range(random, 0, 12);
    for (size_t at = prefix; at < length; at++) {
        bytes[at] = "\0a\xc3zb019"[g_rand_int_range(random, 0, letters)];
    }
    Value value = VALUE_UNDEFINED;
    return store_string(context->store, (Text){bytes, length}, &value) ? VALUE_UNDEFINED : value;
}

static Value draw_simple(Context *context, GRand *random, unsigned kind) {
    int64_t number = (int32_t)g_rand_int(random);
    Value value = VALUE_UNDEFINED;
    char name[16];
    switch (kind) {
    case 0:
        return value_from_small(number % 3);
    case 1:
        return value_from_small(number * (number % 2 ? 1 : 1 << 30));
    case 2:
        return draw_text(context, random, 0, 8);
    case 3:
        return draw_text(context, random, 37, 2);
    case 4:
        return store_number(context->store, (Number){number % 9999, number & 3}, &value) ? 0
                                                                                         : value;
    case 5: {
        Number wide = {number % 2 ? INT64_MAX - number % 7 * (number % 7) : number,
                       number % 2 ? 0 : 9};
        return store_number(context->store, wide, &value) ? 0 : value;
    }
    default:
        g_snprintf(name, sizeof name, "s%u", (unsigned)number % 5000);
        return store_symbol(context->store, name, &value) ? 0 : value;
    }
}

/* These pack into one word, up to a few columns: clustered, evenly spaced, and near the limit. */
static Value draw_narrow(GRand *random, unsigned kind) {
    int64_t number = g_rand_int_range(random, -300000, 300000);
    if (kind == 9) {
        return value_from_small(number >> g_rand_int_range(random, 0, 19));
    }
    return value_from_small(kind == 10 ? number * 4096 + 7 : VALUE_SMALL_MIN + 300000 + number);
}

static Value draw(Context *context, GRand *random, unsigned kind) {
    if (kind > 11) { /* strings that repeat: few, or enough to leave short ties */
        char text[16];
        Value value = VALUE_UNDEFINED;
        g_snprintf(text, sizeof text, "%u", g_rand_int(random) % (kind == 12 ? 9 : 1100));
        return store_string(context->store, (Text){text, strlen(text)}, &value) ? 0 : value;
    }
    if (kind > 8) {
        return draw_narrow(random, kind);
    }
    if (kind < 7) {
        return draw_simple(context, random, kind);
    }
    Value value = draw_simple(context, random, g_rand_int(random) % 7);
    if (kind == 8 && g_rand_boolean(random)) {
        return store_tuple(context->store, (Value[]){value, 0}, 2, &value) ? 0 : value;
    }
    return g_rand_int(random) % 100 ? value : VALUE_INFIMUM;
}

static int compare_rows(const void *left, const void *right, void *store) {
    int order = 0;
    for (unsigned column = 0; order == 0 && column < MOST_COLUMNS; column++) {
        order = value_compare(store, ((const Value *)left)[column], ((const Value *)right)[column]);
    }
    return order;
}

static void check_sort(unsigned seed, size_t count) {
    Context *context = test_context_new(1 + seed % 4);
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    Rows rows = {.memory = context->memory, .width = 1 + g_rand_int(random) % MOST_COLUMNS};
    g_autofree Value *expected = g_new0(Value, (count + 1) * MOST_COLUMNS);
    ASSERT_OK(rows_reserve(&rows, count));
    rows.count = count;
    for (unsigned column = 0; column < rows.width; column++) {
        unsigned kind = (column == 0 ? seed : g_rand_int(random)) % KIND_COUNT;
        for (size_t row = 0; row < count; row++) {
            rows.columns[column][row] = draw(context, random, kind);
            expected[row * MOST_COLUMNS + column] = rows.columns[column][row];
        }
    }
    g_qsort_with_data(expected, (int)count, MOST_COLUMNS * sizeof(Value), compare_rows,
                      context->store);
    for (int time = 0; time < 2; time++) {
        ASSERT_OK(rows_sort(context, &rows));
        size_t wrong = 0;
        for (size_t cell = 0; cell < count * rows.width; cell++) {
            size_t row = cell / rows.width;
            wrong += rows.columns[cell % rows.width][row] !=
                     expected[row * MOST_COLUMNS + cell % rows.width];
        }
        cr_assert_eq(wrong, 0, "seed %u with %zu rows", seed, count);
    }
    rows_free(&rows);
    test_context_free(context);
}

Test(sort, short_lists_agree_with_a_comparison_sort) {
    for (unsigned seed = 0; seed < 300; seed++) {
        check_sort(seed, seed % 2 ? seed / 7 : seed * 5);
    }
}

Test(sort, long_lists_agree_with_a_comparison_sort) {
    for (unsigned seed = 0; seed < 2 * KIND_COUNT; seed++) {
        check_sort(seed, 35000);
    }
}

Test(sort, rows_that_pack_into_words_agree_with_a_comparison_sort) {
    for (unsigned seed = 0; seed < 150; seed++) {
        check_sort(seed * KIND_COUNT + 9 + seed % 5, 5000);
    }
}

/* Rows with a `spread` of 1 pack into one word. */
static size_t count_allocations(int64_t spread) {
    Context *context = test_context_new(2);
    Rows rows = {.memory = context->memory, .width = 2, .count = 0};
    ASSERT_OK(rows_reserve(&rows, 20000));
    size_t refused = 0;
    for (Status status = STATUS_LIMIT; status == STATUS_LIMIT;) {
        for (rows.count = 0; rows.count < 20000; rows.count++) {
            rows.columns[0][rows.count] = value_from_small((int64_t)rows.count % 3);
            rows.columns[1][rows.count] =
                value_from_small(-(int64_t)rows.count * spread - (rows.count == 2));
        }
        memory_fail_at(context->memory, ++refused);
        status = rows_sort(context, &rows);
    }
    rows_free(&rows);
    test_context_free(context);
    return refused - 1;
}

Test(sort, refused_allocations_leak_nothing) {
    cr_assert_eq(count_allocations(1), 2);
    cr_assert_gt(count_allocations(VALUE_SMALL_MAX / 20001), 3);
}
