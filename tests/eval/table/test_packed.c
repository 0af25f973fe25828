/* The packed form, and the ascents under it. */
#include "eval/table/model.h"
#include "eval/table/packed/ascent.h"
#include "eval/table/slots.h"
#include "support/context.h"

enum { WIDTH = 4 };

typedef struct {
    unsigned ascending;  /* the column */
    int32_t longest_run; /* of the rows as drawn, some of which repeat */
    int64_t stride;      /* from one key to the next, at most */
    int32_t spread;      /* of the other columns: the less, the more repeats */
    size_t row_count;
} Sequence;

/* A column needs every number of bytes in turn, and has values of several kinds. */
static Value draw_cell(GRand *random, unsigned column, int32_t spread) {
    int64_t number = g_rand_int_range(random, 0, spread);
    const Value choices[] = {value_from_small(number - 3), number << 24 | VALUE_TAG_STRING,
                             number % 2 ? value_from_small(VALUE_SMALL_MIN + number)
                                        : VALUE_SUPREMUM,
                             value_from_small(number * 1000)};
    return choices[column];
}

static Rows draw_sequence(Memory *memory, Sequence sequence, GRand *random) {
    Rows rows = {.memory = memory, .width = WIDTH};
    int64_t key = -1000;
    while (rows.count < sequence.row_count) {
        key += 1 + (int64_t)(g_rand_double(random) * (double)sequence.stride);
        for (int32_t left = g_rand_int_range(random, 0, sequence.longest_run); left >= 0; left--) {
            Value row[WIDTH];
            for (unsigned column = 0; column < WIDTH; column++) {
                row[column] = draw_cell(random, column, sequence.spread);
            }
            row[sequence.ascending] = value_from_small(key);
            ASSERT_OK(rows_append_row(&rows, row));
        }
    }
    return rows;
}

static Sequence sequence_for(unsigned seed) {
    const int32_t runs[] = {1, 3, 7, 20};
    const int64_t strides[] = {1, 9, 1L << 40};
    const int32_t spreads[] = {2, 3, 100, 100000, 1 << 30};
    return (Sequence){seed / 4 % WIDTH, runs[seed % 4], strides[seed % 3], spreads[seed % 5], 5000};
}

static Table *fill(Context *context, const Rows *rows, size_t batch_rows) {
    Table *table = table_new(context, rows->width, false);
    table_expect(table, FILLING_FROM_INPUT);
    ASSERT_OK(offer_rows(context, table, rows, batch_rows));
    ASSERT_OK(table_commit(table));
    return table;
}

/* Every row that the runs of some keys give is in the model and has its key, and none is missing.
 */
static void check_runs(const Model *model, const Table *table, const Value *keys, size_t count) {
    TableOrder order;
    cr_assert(table_order(table, &order));
    g_autofree Group *runs = g_new(Group, count);
    table_find_runs(table, keys, count, runs);
    g_autofree Value *room = g_new(Value, (size_t)WIDTH * BATCH_ROWS);
    Value *columns[WIDTH];
    for (size_t column = 0; column < WIDTH; column++) {
        columns[column] = room + column * BATCH_ROWS;
    }
    size_t total = 0;
    uint32_t parents[BATCH_ROWS];
    Expansion expansion = {0};
    for (size_t read;
         (read = table_expand_runs(table, runs, count, &expansion, parents, columns)) > 0;) {
        for (size_t row = 0; row < read; row++, total++) {
            if (!model_row(model, columns, row) ||
                columns[order.column][row] != keys[parents[row]]) {
                cr_assert_fail("a run has a row that it should not");
            }
        }
    }
    GHashTableIter rows;
    g_hash_table_iter_init(&rows, model->rows);
    for (void *row; g_hash_table_iter_next(&rows, NULL, &row);) {
        Value key = ((const Value *)row)[order.column];
        for (size_t place = 0; place < count; place++) {
            total -= keys[place] == key;
        }
    }
    cr_assert_eq(total, 0);
}

static void check_table(Table *table, const Rows *rows, const Rows *probes, GRand *random) {
    Model model = model_new(WIDTH, false);
    model_add(&model, rows);
    cr_assert_eq(table_size(table), g_hash_table_size(model.rows));
    check_scan(&model, model.rows, table_scan_all(table), random);
    TableOrder order;
    if (table_order(table, &order)) {
        check_runs(&model, table, rows->columns[order.column] + rows->count - 3, 3);
        check_runs(&model, table, probes->columns[order.column], 400);
    }
    check_find(&model, table, rows);
    check_find(&model, table, probes);
    model_free(&model);
}

Test(packed, rows_in_order_are_packed_and_agree_with_the_model) {
    for (unsigned seed = 0; seed < 30; seed++) {
        Context *context = test_context_new(1 + seed % 2 * 2);
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        Sequence sequence = sequence_for(seed);
        Rows rows = draw_sequence(context->memory, sequence, random);
        Rows probes = draw_sequence(context->memory, sequence, random);
        probes.columns[sequence.ascending][5] = VALUE_UNDEFINED;
        Table *table = fill(context, &rows, seed % 7 ? 300 : BATCH_ROWS);
        cr_expect_eq(table_form(table), TABLE_PACKED, "seed %u", seed);
        check_table(table, &rows, &probes, random);
        table_free(table);
        rows_free(&rows);
        rows_free(&probes);
        test_context_free(context);
    }
}

static void copy_row(Rows *rows, size_t from, size_t to) {
    for (unsigned column = 0; column < rows->width; column++) {
        rows->columns[column][to] = rows->columns[column][from];
    }
}

typedef enum {
    FLAW_STRAY_ROW,
    FLAW_REPEATED_BATCH,
    FLAW_LONG_RUN,
    FLAW_LATE_ROWS,
    FLAW_COUNT
} Flaw;

static void spoil(Rows *rows, Flaw flaw, unsigned ascending) {
    for (size_t row = 0; flaw == FLAW_REPEATED_BATCH && row < 300; row++) {
        copy_row(rows, 300 + row, 3000 + row);
    }
    for (size_t row = 2900; flaw == FLAW_LONG_RUN && row < 3200; row++) {
        rows->columns[ascending][row] = rows->columns[ascending][2900];
    }
    if (flaw == FLAW_STRAY_ROW) {
        copy_row(rows, 10, 4000);
    }
}

Test(packed, any_flaw_in_the_order_gives_another_form_with_the_same_rows) {
    for (unsigned seed = 0; seed < 3 * FLAW_COUNT; seed++) {
        Context *context = test_context_new(1 + seed % 3);
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        Sequence sequence = sequence_for(seed + 2);
        sequence.spread = 100000;
        Rows rows = draw_sequence(context->memory, sequence, random);
        spoil(&rows, (Flaw)(seed / 3), sequence.ascending);
        Table *table = fill(context, &rows, 300);
        if (seed / 3 == FLAW_LATE_ROWS) {
            ASSERT_OK(rows_append_row(&rows, (Value[]){0, 2, 4, 6}));
            ASSERT_OK(offer_rows(context, table, &rows, 300));
            ASSERT_OK(table_commit(table));
        }
        cr_expect_neq(table_form(table), TABLE_PACKED, "seed %u", seed);
        check_table(table, &rows, &rows, random);
        table_free(table);
        rows_free(&rows);
        test_context_free(context);
    }
}

static void shuffle(Rows *rows, GRand *random) {
    for (size_t row = rows->count; row-- > 1;) {
        size_t other = g_rand_int(random) % row;
        for (unsigned column = 0; column < rows->width; column++) {
            Value cell = rows->columns[column][row];
            rows->columns[column][row] = rows->columns[column][other];
            rows->columns[column][other] = cell;
        }
    }
}

Test(packed, the_wide_rows_of_a_large_input_are_sorted_unless_their_runs_are_long) {
    const Sequence sequences[] = {{3, 7, 1L << 30, 100, 70000}, {0, 900, 1L << 30, 100, 70000}};
    for (unsigned seed = 0; seed < G_N_ELEMENTS(sequences); seed++) {
        Context *context = test_context_new(3);
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        Rows rows = draw_sequence(context->memory, sequences[seed], random);
        shuffle(&rows, random);
        for (size_t row = 0; row < 500; row++) {
            copy_row(&rows, row, rows.count - 1 - row);
        }
        Table *table = fill(context, &rows, seed == 0 ? 5 : BATCH_ROWS);
        cr_expect_eq(table_form(table) == TABLE_PACKED, seed == 0);
        check_table(table, &rows, &rows, random);
        table_free(table);
        rows_free(&rows);
        test_context_free(context);
    }
}

static bool is_key_by_brute_force(const Rows *rows, size_t row_count, unsigned mask) {
    g_autoptr(GHashTable) seen =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    for (size_t row = 0; row < rows->count; row++) {
        Value cells[WIDTH];
        for (unsigned column = 0; column < WIDTH; column++) {
            cells[column] =
                mask >> column & 1 ? (Value)hash_step(0, rows->columns[column][row]) : 0;
        }
        g_hash_table_add(seen, g_bytes_new(cells, sizeof cells));
    }
    return g_hash_table_size(seen) == row_count;
}

static void number_within_runs(Rows *rows, unsigned ascending) {
    const Value *keys = rows->columns[ascending];
    Value *numbers = rows->columns[(ascending + 1) % WIDTH];
    for (size_t row = 0; row < rows->count; row++) {
        numbers[row] = row > 0 && keys[row] == keys[row - 1] ? numbers[row - 1] + 2 : 0;
    }
}

Test(packed, keys_are_found_exactly) {
    for (unsigned seed = 0; seed < 12; seed++) {
        Context *context = test_context_new(2);
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        Sequence sequence = sequence_for(seed);
        sequence.row_count = 1500;
        Rows rows = draw_sequence(context->memory, sequence, random);
        if (seed % 3 == 2) {
            number_within_runs(&rows, sequence.ascending);
        }
        Table *table = fill(context, &rows, 300);
        for (unsigned mask = 1; mask < 1 << WIDTH; mask++) {
            bool is_listed[WIDTH] = {mask & 1, mask & 2, mask & 4, mask & 8};
            bool has_key = false;
            ASSERT_OK(table_has_key(table, is_listed, &has_key));
            cr_expect_eq(has_key, is_key_by_brute_force(&rows, table_size(table), mask),
                         "seed %u, columns %x", seed, mask);
        }
        table_free(table);
        rows_free(&rows);
        test_context_free(context);
    }
}

static size_t add_rows(Ascent *ascent, const Rows *rows, size_t first, size_t count, bool *fits) {
    Value *columns[WIDTH];
    Batch batch = rows_batch(rows, first, columns);
    batch.count = MIN(batch.count, count);
    RowSet fresh;
    ASSERT_OK(ascent_add(ascent, 0, &batch, &fresh, fits));
    return *fits ? row_set_size(&fresh) : 0;
}

Test(packed, an_ascent_of_ends_counts_each_row_once_and_does_not_grow) {
    enum { BATCH = 16, ROW_COUNT = 6000 * BATCH };
    Context *context = test_context_new(1);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    Rows rows = draw_sequence(context->memory, (Sequence){1, 20, 3, 3, ROW_COUNT}, random);
    rows.count = ROW_COUNT;
    Value *columns[WIDTH];
    Batch first = rows_batch(&rows, 0, columns);
    RunOrder order;
    cr_assert(runs_find_order(&first, NULL, &order));
    Ascent *ascent = ascent_new(context, ASCENT_OF_ENDS, &order);
    size_t fresh_count = 0;
    bool all_fit = true;
    bool fits = false;
    for (size_t batch = 0; batch < ROW_COUNT / BATCH; batch++) {
        fresh_count += add_rows(ascent, &rows, (batch ^ 3) * BATCH, BATCH, &fits);
        all_fit &= fits;
    }
    cr_assert(all_fit && is_key_by_brute_force(&rows, fresh_count, (1 << WIDTH) - 1));
    cr_assert_lt(ascent->stretches.count, ROW_COUNT / BATCH / 2);
    add_rows(ascent, &rows, 0, BATCH, &fits);
    cr_assert(!fits);
    ascent_free(ascent);
    rows_free(&rows);
    test_context_free(context);
}
