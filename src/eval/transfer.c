#include "eval/transfer.h"

#include "eval/table/reader.h"

enum { SELECTION_VALUES = 4 * BATCH_ROWS, ROWS_IN_TASK = 32 * BATCH_ROWS };

Status batch_select(const Batch *batch, const uint32_t *selection, size_t count, unsigned worker,
                    BatchSink sink, void *data) {
    assert(count <= batch->count);
    if (count == batch->count) {
        return sink(data, worker, batch);
    }
    Value values[SELECTION_VALUES];
    Value *columns[MAX_TABLE_WIDTH];
    size_t room = SELECTION_VALUES / MAX(batch->width, 1);
    for (size_t first = 0; first < count; first += room) {
        Batch part = {columns, batch->width, MIN(room, count - first)};
        for (unsigned column = 0; column < batch->width; column++) {
            columns[column] = values + column * room;
            for (size_t row = 0; row < part.count; row++) {
                columns[column][row] = batch->columns[column][selection[first + row]];
            }
        }
        TRY(sink(data, worker, &part));
    }
    return STATUS_OK;
}

static size_t select_by_key(const Route *route, const Batch *batch, uint32_t *selection) {
    Value wanted[BATCH_ROWS];
    Value barred[BATCH_ROWS];
    if (route->only) {
        table_find(route->only, batch->columns, batch->count, wanted);
    }
    if (route->unless) {
        table_find(route->unless, batch->columns, batch->count, barred);
    }
    size_t kept = 0;
    for (size_t row = 0; row < batch->count; row++) {
        selection[kept] = (uint32_t)row;
        kept += (!route->only || wanted[row] != VALUE_UNDEFINED) &
                (!route->unless || barred[row] == VALUE_UNDEFINED);
    }
    return kept;
}

Status route_select(const Route *route, unsigned worker, const Batch *batch, BatchSink sink,
                    void *data) {
    if (!route->only && !route->unless) {
        return sink(data, worker, batch);
    }
    uint32_t selection[BATCH_ROWS];
    size_t kept = select_by_key(route, batch, selection);
    return batch_select(batch, selection, kept, worker, sink, data);
}

Status offer_batch(void *table, unsigned worker, const Batch *batch) {
    assert(batch->count == 0 || batch->width >= table_width(table));
    return table_offer(table, worker, &(Batch){batch->columns, table_width(table), batch->count});
}

Status route_batch(void *route, unsigned worker, const Batch *batch) {
    return route_select(route, worker, batch, offer_batch, ((Route *)route)->target);
}

typedef struct {
    BatchSink sink;
    void *data;
} Alone;

static Status visit_alone(void *data, const Batch *batch, bool *done) {
    const Alone *alone = data;
    *done = false;
    return alone->sink(alone->data, 0, batch);
}

Status table_visit(Context *context, const Table *table, bool in_parallel, BatchSink sink,
                   void *data) {
    if (!table || table_size(table) == 0) {
        return STATUS_OK;
    }
    Scan scan = table_scan_all(table);
    unsigned width = table_width(table);
    return in_parallel ? scan_share(context, &scan, width, sink, data)
                       : scan_visit(context, &scan, width, visit_alone, &(Alone){sink, data});
}

Status table_visit_recent(Context *context, const Table *table, BatchSink sink, void *data) {
    Scan scan = table_scan_recent(table);
    return scan_visit(context, &scan, table_width(table), visit_alone, &(Alone){sink, data});
}

Status table_transfer(Context *context, const Table *table, Route route) {
    TRY(table_visit(context, table, true, route_batch, &route));
    return table_commit(route.target);
}

typedef struct {
    const Rows *rows;
    Route route;
} RowsTransfer;

static Status transfer_share(void *data, size_t task, unsigned worker) {
    RowsTransfer *transfer = data;
    size_t end = MIN((task + 1) * ROWS_IN_TASK, transfer->rows->count);
    Value *columns[MAX_TABLE_WIDTH];
    for (size_t first = task * ROWS_IN_TASK; first < end; first += BATCH_ROWS) {
        Batch batch = rows_batch(transfer->rows, first, columns);
        TRY(route_batch(&transfer->route, worker, &batch));
    }
    return STATUS_OK;
}

Status rows_transfer(Context *context, const Rows *rows, Route route) {
    RowsTransfer transfer = {rows, route};
    TRY(workers_run(context->workers, rows->count / ROWS_IN_TASK + 1, transfer_share, &transfer));
    return table_commit(route.target);
}

typedef struct {
    Rows *rows;
    Route test;
} Appending;

static Status append(void *rows, unsigned worker, const Batch *batch) {
    (void)worker;
    return rows_append(rows, batch);
}

static Status append_selected(void *data, unsigned worker, const Batch *batch) {
    const Appending *appending = data;
    return route_select(&appending->test, worker, batch, append, appending->rows);
}

Status table_append_to(Context *context, const Table *table, const Table *unless, Rows *rows) {
    TRY(rows_reserve(rows, rows->count + (table ? table_size(table) : 0)));
    return table_visit(context, table, false, append_selected,
                       &(Appending){rows, {.unless = unless}});
}

Value table_find_one(const Table *table, const Value *key, unsigned key_width) {
    Value *columns[MAX_TABLE_WIDTH];
    for (unsigned column = 0; column < key_width; column++) {
        columns[column] = (Value *)&key[column];
    }
    Value found;
    find_or_miss(table, columns, 1, &found);
    return found;
}

bool table_has_row(const Table *table, const Symbol *symbol, const Value *row) {
    Value found = table_find_one(table, row, symbol->arity);
    return found != VALUE_UNDEFINED && (!symbol->is_function || found == row[symbol->arity]);
}
