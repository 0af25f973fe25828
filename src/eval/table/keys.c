/* Finds out whether some columns of a table are a key, by offering them to a table of their own. */
#include "eval/table/table.h"

/* Only a table up to this size is worth hashing by several columns. */
enum { ROWS_IN_TASK = 1 << 16, MOST_HASHED_ROWS = 1 << 14 };

typedef struct {
    Context *context;
    Scan rows;
    const unsigned *columns;
    unsigned width;
    size_t task_count;
    Table *seen;
    atomic_bool repeats;
} Uniqueness;

static Status offer_share(Uniqueness *check, size_t task, unsigned worker, Value *room) {
    Value *columns[MAX_TABLE_WIDTH] = {0};
    Value *listed[MAX_TABLE_WIDTH];
    for (size_t place = 0; place < check->width; place++) {
        listed[place] = columns[check->columns[place]] = room + place * BATCH_ROWS;
    }
    size_t position = check->rows.extent * task / check->task_count;
    size_t end = check->rows.extent * (task + 1) / check->task_count;
    Batch batch = {listed, check->width, 0};
    while (!check->repeats && (batch.count = scan_read(&check->rows, &position, end, columns))) {
        uint32_t new_rows[BATCH_ROWS];
        size_t new_count = 0;
        TRY(table_offer_new(check->seen, worker, &batch, new_rows, &new_count));
        if (new_count < batch.count) {
            check->repeats = true;
        }
    }
    return context_poll(check->context);
}

static Status check_share(void *data, size_t task, unsigned worker) {
    Uniqueness *check = data;
    Value *room = memory_allocate(check->context->memory, check->width, BATCH_ROWS * sizeof(Value));
    TRY_ALLOCATE(room);
    Status status = offer_share(check, task, worker, room);
    memory_free(check->context->memory, room);
    return status;
}

static Status try_columns(Table *table, const unsigned *columns, unsigned count, bool *is_key) {
    if (table_distinct(table, columns, count) < 0.5 * (double)table_size(table)) {
        return STATUS_OK;
    }
    Context *context = table_context(table);
    Uniqueness check = {context,
                        table_scan_all(table),
                        columns,
                        count,
                        table_size(table) / ROWS_IN_TASK + 1,
                        table_new(context, count, false)};
    TRY_ALLOCATE(check.seen);
    table_expect(check.seen, FILLING_AT_ONCE);
    Status status = workers_run(context->workers, check.task_count, check_share, &check);
    table_free(check.seen);
    *is_key = !check.repeats;
    return status;
}

Status table_has_key(Table *table, const bool *is_listed, bool *has_key) {
    *has_key = table_form_has_key(table, is_listed);
    unsigned columns[MAX_TABLE_WIDTH];
    unsigned count = 0;
    for (unsigned column = 0; column < table_width(table); column++) {
        columns[count] = column;
        count += is_listed[column];
    }
    TableOrder order;
    bool is_cheap = table_size(table) <= MOST_HASHED_ROWS ||
                    (table_order(table, &order) && is_listed[order.column]);
    if (!*has_key && is_cheap && count > 0) {
        return try_columns(table, columns, count, has_key);
    }
    for (unsigned place = 0; !*has_key && place < count; place++) {
        TRY(try_columns(table, &columns[place], 1, has_key));
    }
    return STATUS_OK;
}
