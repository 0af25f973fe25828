#include "run/load/screen.h"

Status screen_start(Screen *screen, Context *context, unsigned arity) {
    unsigned workers = workers_count(context->workers);
    *screen = (Screen){context, table_new(context, arity, true), table_new(context, arity, false),
                       rows_new_lists(context->memory, arity + 1, workers)};
    TRY_ALLOCATE(screen->values && screen->spoilt && screen->repeats);
    return STATUS_OK;
}

void screen_clear(Screen *screen) {
    if (screen->context) {
        table_free(screen->values);
        table_free(screen->spoilt);
        rows_free_lists(screen->repeats, workers_count(screen->context->workers));
    }
    *screen = (Screen){0};
}

static Status hold_repeats(void *screen, unsigned worker, const Batch *rows) {
    return rows_append(&((Screen *)screen)->repeats[worker], rows);
}

Status screen_take(Screen *screen, unsigned worker, const Batch *rows) {
    uint32_t new_rows[BATCH_ROWS];
    size_t new_count = 0;
    TRY(table_offer_new(screen->values, worker, rows, new_rows, &new_count));
    if (new_count == rows->count) {
        return STATUS_OK;
    }
    uint32_t repeats[BATCH_ROWS];
    size_t count = 0;
    for (uint32_t row = 0, next = 0; row < rows->count; row++) {
        bool is_new = next < new_count && new_rows[next] == row;
        next += is_new;
        repeats[count] = row;
        count += !is_new;
    }
    return batch_select(rows, repeats, count, worker, hold_repeats, screen);
}

Status screen_spoil(Screen *screen, unsigned worker, const Batch *keys) {
    return table_offer(screen->spoilt, worker, keys);
}

Status screen_find_conflicts(Screen *screen, BatchSink sink, void *data) {
    TRY(table_commit(screen->values));
    const Rows *clashes = table_clashes(screen->values);
    for (size_t first = 0; first < clashes->count; first += BATCH_ROWS) {
        Value *columns[MAX_WIDTH];
        Batch keys = rows_batch(clashes, first, columns);
        keys.width--;
        TRY(context_poll(screen->context));
        TRY(screen_spoil(screen, 0, &keys));
        TRY(sink(data, 0, &keys));
    }
    return table_commit(screen->spoilt);
}

typedef struct {
    const Table *keys;
    uint64_t count;
} KeyCount;

static Status count_known_keys(void *data, unsigned worker, const Batch *rows) {
    (void)worker;
    KeyCount *known = data;
    Value found[BATCH_ROWS];
    table_find(known->keys, rows->columns, rows->count, found);
    for (size_t row = 0; row < rows->count; row++) {
        known->count += found[row] != VALUE_UNDEFINED;
    }
    return STATUS_OK;
}

Status screen_release(Screen *screen, Table *target, uint64_t *withheld) {
    Context *context = screen->context;
    const Table *spoilt = table_size(screen->spoilt) > 0 ? screen->spoilt : NULL;
    KeyCount firsts = {screen->values};
    KeyCount repeats = {spoilt};
    TRY(table_visit(context, spoilt, false, count_known_keys, &firsts));
    for (unsigned worker = 0; spoilt && worker < workers_count(context->workers); worker++) {
        for (size_t first = 0; first < screen->repeats[worker].count; first += BATCH_ROWS) {
            Value *columns[MAX_WIDTH];
            Batch rows = rows_batch(&screen->repeats[worker], first, columns);
            TRY(count_known_keys(&repeats, 0, &rows));
        }
    }
    *withheld = firsts.count + repeats.count;
    return table_transfer(context, screen->values, (Route){target, .unless = spoilt});
}
