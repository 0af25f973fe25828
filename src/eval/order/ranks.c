#include "eval/order/ranks.h"

#include "base/rows/sort.h"
#include "eval/transfer.h"

static bool is_small_column(const Rows *rows, unsigned column) {
    Value tags = 0;
    for (size_t row = 0; row < rows->count; row++) {
        tags |= rows->columns[column][row];
    }
    return value_is_small(tags);
}

static Status list_distinct(Context *context, const Rows tuples[2], Rows *distinct) {
    Table *table = table_new(context, distinct->width, false);
    TRY_ALLOCATE(table);
    Status status = STATUS_OK;
    for (unsigned i = 0; status == STATUS_OK && i < 2; i++) {
        status = rows_transfer(context, &tuples[i], (Route){.target = table});
    }
    if (status == STATUS_OK) {
        status = table_append_to(context, table, NULL, distinct);
    }
    table_free(table);
    return status;
}

static Status number_rows(Context *context, const Rows *sorted, Table *ranks) {
    Value *columns[MAX_TABLE_WIDTH];
    Value numbers[BATCH_ROWS];
    for (size_t first = 0; first < sorted->count; first += BATCH_ROWS) {
        Batch batch = rows_batch(sorted, first, columns);
        for (size_t row = 0; row < batch.count; row++) {
            numbers[row] = value_from_small((int64_t)(first + row));
        }
        columns[batch.width++] = numbers;
        TRY(table_offer(ranks, 0, &batch));
        TRY(context_poll(context));
    }
    return table_commit(ranks);
}

static void replace_tuples(const Rows *tuples, const Table *ranks) {
    Value *columns[MAX_WIDTH];
    Value found[BATCH_ROWS];
    for (size_t first = 0; first < tuples->count; first += BATCH_ROWS) {
        Batch batch = rows_batch(tuples, first, columns);
        table_find(ranks, columns, batch.count, found);
        memcpy(columns[0], found, batch.count * sizeof(Value));
    }
}

static Status rank_tuples(Context *context, const Rows tuples[2], Rows *distinct, Table *ranks) {
    TRY(list_distinct(context, tuples, distinct));
    TRY(rows_sort(context, distinct));
    TRY(number_rows(context, distinct, ranks));
    replace_tuples(&tuples[0], ranks);
    replace_tuples(&tuples[1], ranks);
    return STATUS_OK;
}

Status ranks_count(Context *context, Rows *const lists[2], unsigned first, unsigned width,
                   size_t *count) {
    assert(width > 0 && lists[0]->count > 0 && lists[1]->count > 0);
    Rows tuples[2];
    for (unsigned i = 0; i < 2; i++) {
        tuples[i] =
            (Rows){.width = width, .count = lists[i]->count, .columns = lists[i]->columns + first};
    }
    Table *ranks = table_new(context, width, true);
    TRY_ALLOCATE(ranks);
    Rows distinct = {.memory = context->memory, .width = width};
    Status status = rank_tuples(context, tuples, &distinct, ranks);
    *count = distinct.count;
    rows_free(&distinct);
    table_free(ranks);
    return status;
}

Status ranks_assign(Context *context, Rows *const lists[2], unsigned first, unsigned width) {
    bool is_ranked =
        width == 1 && is_small_column(lists[0], first) && is_small_column(lists[1], first);
    size_t count = 0;
    return is_ranked ? STATUS_OK : ranks_count(context, lists, first, width, &count);
}
