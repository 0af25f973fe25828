#include "eval/table/model.h"

#include <criterion/criterion.h>

enum { WIDEST = 8 };

/* Criterion's assertions are too slow to make for every row. */
#define REQUIRE(condition)                                                                         \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            cr_assert_fail(#condition);                                                            \
        }                                                                                          \
    } while (0)

typedef struct {
    Value values[WIDEST][BATCH_ROWS];
    Value *columns[WIDEST];
} Buffer;

static Buffer *buffer_new(void) {
    Buffer *buffer = g_new(Buffer, 1);
    for (unsigned column = 0; column < WIDEST; column++) {
        buffer->columns[column] = buffer->values[column];
    }
    return buffer;
}

static GHashTable *key_table_new(GDestroyNotify free_value) {
    return g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref,
                                 free_value);
}

static GBytes *key_of(Value *const *columns, unsigned width, size_t row) {
    Value key[WIDEST];
    for (unsigned column = 0; column < width; column++) {
        /* Scrambled, since GLib's hash of bytes is weak on small numbers. */
        key[column] = (Value)((uint64_t)columns[column][row] * 0x9e3779b97f4a7c15U);
    }
    return g_bytes_new(key, width * sizeof(Value));
}

const Value *model_row(const Model *model, Value *const *columns, size_t row) {
    g_autoptr(GBytes) key = key_of(columns, model->key_width, row);
    return g_hash_table_lookup(model->rows, key);
}

Model model_new(unsigned key_width, bool has_values) {
    return (Model){key_width, has_values, key_table_new(g_free), key_table_new(NULL)};
}

void model_free(Model *model) {
    g_hash_table_destroy(model->rows);
    g_hash_table_destroy(model->recent);
}

void model_add(Model *model, const Rows *rows) {
    for (size_t row = 0; row < rows->count; row++) {
        g_autoptr(GBytes) key = key_of(rows->columns, model->key_width, row);
        if (!g_hash_table_contains(model->rows, key)) {
            Value *copy = g_new0(Value, model->key_width + 1);
            for (unsigned column = 0; column < rows->width; column++) {
                copy[column] = rows->columns[column][row];
            }
            g_hash_table_insert(model->rows, g_bytes_ref(key), copy);
            g_hash_table_add(model->recent, g_bytes_ref(key));
        }
    }
}

typedef struct {
    Table *table;
    const Rows *rows;
    size_t batch_rows;
} Offer;

static Status offer_batch(void *data, size_t task, unsigned worker) {
    const Offer *offer = data;
    Value *columns[WIDEST];
    Batch batch = rows_batch(offer->rows, task * offer->batch_rows, columns);
    batch.count = MIN(batch.count, offer->batch_rows);
    return table_offer(offer->table, worker, &batch);
}

Status offer_rows(Context *context, Table *table, const Rows *rows, size_t batch_rows) {
    size_t tasks = (rows->count + batch_rows - 1) / batch_rows;
    return workers_run(context->workers, tasks, offer_batch, &(Offer){table, rows, batch_rows});
}

/* Checks that a row is the model's, and that `seen` did not have it yet. */
static void see_row(const Model *model, GHashTable *seen, Value *const *columns, size_t row) {
    const Value *expected = model_row(model, columns, row);
    REQUIRE(expected && g_hash_table_add(seen, (void *)expected));
    REQUIRE(!model->has_values || expected[model->key_width] == columns[model->key_width][row]);
}

void check_scan(const Model *model, GHashTable *keys, Scan scan, GRand *random) {
    g_autofree Buffer *buffer = buffer_new();
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    for (size_t position = 0; position < scan.extent;) {
        size_t length = (size_t)g_rand_int_range(random, 1, (int)scan.extent + 1);
        size_t end = MIN(position + length, scan.extent);
        for (size_t count = 0; (count = scan_read(&scan, &position, end, buffer->columns));) {
            REQUIRE(count <= BATCH_ROWS && position <= end);
            for (size_t row = 0; row < count; row++) {
                g_autoptr(GBytes) key = key_of(buffer->columns, model->key_width, row);
                REQUIRE(g_hash_table_contains(keys, key));
                see_row(model, seen, buffer->columns, row);
            }
        }
        REQUIRE(position == end);
    }
    REQUIRE(g_hash_table_size(seen) == g_hash_table_size(keys));
    size_t counted = 0;
    for (size_t position = 0; position < scan.extent;) {
        counted += scan_read(&scan, &position, scan.extent, (Value *[WIDEST]){0});
    }
    REQUIRE(counted == g_hash_table_size(keys) && scan.row_count == counted);
}

void check_find(const Model *model, const Table *table, const Rows *probes) {
    for (size_t first = 0; first < probes->count; first += BATCH_ROWS) {
        Value *columns[WIDEST];
        Batch batch = rows_batch(probes, first, columns);
        Value found[BATCH_ROWS];
        table_find(table, batch.columns, batch.count, found);
        for (size_t row = 0; row < batch.count; row++) {
            const Value *expected = model_row(model, batch.columns, row);
            REQUIRE(found[row] == (expected ? expected[model->key_width] : VALUE_UNDEFINED));
        }
    }
}

/* The number of the model's rows for each key of an index. */
static GHashTable *count_groups(const Model *model, const unsigned *columns,
                                unsigned column_count) {
    GHashTable *sizes = key_table_new(NULL);
    GHashTableIter rows;
    g_hash_table_iter_init(&rows, model->rows);
    for (void *row = NULL; g_hash_table_iter_next(&rows, NULL, &row);) {
        Value *keys[WIDEST];
        for (unsigned key = 0; key < column_count; key++) {
            keys[key] = (Value *)row + columns[key];
        }
        GBytes *key = key_of(keys, column_count, 0);
        size_t size = GPOINTER_TO_SIZE(g_hash_table_lookup(sizes, key));
        g_hash_table_insert(sizes, key, GSIZE_TO_POINTER(size + 1));
    }
    return sizes;
}

void check_index(const Model *model, const Index *index, const unsigned *columns,
                 unsigned column_count, const Rows *probes) {
    Value *keys[WIDEST];
    for (unsigned key = 0; key < column_count; key++) {
        keys[key] = probes->columns[columns[key]];
    }
    size_t count = MIN(probes->count, BATCH_ROWS);
    Group groups[BATCH_ROWS];
    index_find(index, keys, count, groups);
    g_autoptr(GHashTable) sizes = count_groups(model, columns, column_count);
    g_autoptr(GHashTable) asked = key_table_new(NULL);
    size_t total = 0;
    size_t longest = 0;
    for (size_t row = 0; row < count; row++) {
        GBytes *key = key_of(keys, column_count, row);
        REQUIRE(groups[row].count == GPOINTER_TO_SIZE(g_hash_table_lookup(sizes, key)));
        groups[row].count *= g_hash_table_add(asked, key);
        total += groups[row].count;
        longest = groups[row].count > groups[longest].count ? row : longest;
    }
    g_autofree Buffer *buffer = buffer_new();
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    Expansion expansion = {0};
    uint32_t parents[BATCH_ROWS];
    for (size_t read = 0;
         (read = index_expand(index, groups, count, &expansion, parents, buffer->columns));) {
        for (size_t row = 0; row < read; row++) {
            for (unsigned key = 0; key < column_count; key++) {
                buffer->columns[columns[key]][row] = keys[key][parents[row]];
            }
            see_row(model, seen, buffer->columns, row);
        }
    }
    REQUIRE(g_hash_table_size(seen) == total);
    g_hash_table_remove_all(seen);
    Scan scan = index_scan(index, groups[longest]);
    for (size_t position = 0, read = 0;
         (read = scan_read(&scan, &position, scan.extent, buffer->columns));) {
        for (size_t row = 0; row < read; row++) {
            for (unsigned key = 0; key < column_count; key++) {
                buffer->columns[columns[key]][row] = keys[key][longest];
            }
            see_row(model, seen, buffer->columns, row);
        }
    }
    REQUIRE(g_hash_table_size(seen) == groups[longest].count);
}
