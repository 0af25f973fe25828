#include "eval/table/model.h"
#include "support/context.h"

static Status add_up(const void *data, Value held, Value offered, Value *sum) {
    (void)data;
    *sum = held + offered;
    return STATUS_OK;
}

static bool index_has(const Index *index, Value key, Value value) {
    Group group;
    index_find(index, (Value *[]){&key}, 1, &group);
    Scan scan = index_scan(index, group);
    Value found[BATCH_ROWS];
    size_t position = 0;
    size_t count = scan_read(&scan, &position, scan.extent, (Value *[]){NULL, NULL, found});
    while (count > 0 && found[count - 1] != value) {
        count--;
    }
    return count > 0;
}

/* The row comes twice in its batch. */
static void add_twice(Table *table, Value key, Value amount) {
    Value *columns[] = {(Value[]){key, key}, (Value[]){key, key}, (Value[]){amount, amount}};
    ASSERT_OK(table_merge(table, 0, &(Batch){columns, 3, 2}, (ValueMerge){add_up, NULL}));
    ASSERT_OK(table_advance(table));
}

Test(merge, a_changed_value_is_recent_and_reaches_the_indexes) {
    for (Value spacing = 2; spacing < 1L << 42; spacing *= 1000003) {
        Context *context = test_context_new(1);
        Table *table = table_new(context, 2, true);
        table_set_tracking(table, true);
        for (Value key = 0; key < 100; key++) {
            add_twice(table, key * spacing, 1L << 29);
        }
        Index *index = NULL;
        ASSERT_OK(table_index(table, (unsigned[]){0}, 1, &index));
        add_twice(table, spacing, 0);
        cr_assert_eq(table_recent_size(table), 0);
        add_twice(table, spacing, 1L << 29); /* outgrows a narrow cell */
        cr_assert_eq(table_recent_size(table), 1);
        cr_assert_eq(table_size(table), 100);
        cr_assert(index_has(index, spacing, 1L << 31));

        table_drop_indexes(table);
        ASSERT_OK(table_index(table, (unsigned[]){0}, 1, &index));
        cr_assert(index_has(index, spacing, 1L << 31) && !index_has(index, spacing, 1L << 30));
        table_free(table);
        test_context_free(context);
    }
}
