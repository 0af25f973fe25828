/* Many rows are read once, on all threads, and dealt out to the parts; each part then reads only
 * its own. */
#include "eval/table/index.h"
#include "eval/table/reader.h"

typedef struct {
    const Index *index;
    Deal *deal;
} Dealing;

static void find_parts(const Index *index, const Batch *batch, uint64_t *parts) {
    Value *keys[MAX_TABLE_WIDTH];
    index_keys(index, batch, keys);
    unsigned part_count = index->part_count;
    if (index->entries) {
        for (size_t row = 0; row < batch->count; row++) {
            parts[row] = ordinal_part(index_ordinal(index, keys, row), part_count);
        }
        return;
    }
    slots_hash_keys(index->shape, keys, batch->count, parts);
    for (size_t row = 0; row < batch->count; row++) {
        parts[row] = hash_part(parts[row], part_count);
    }
}

static Status deal_batch(void *data, unsigned worker, const Batch *batch) {
    const Dealing *dealing = data;
    const Index *index = dealing->index;
    uint64_t parts[BATCH_ROWS];
    find_parts(index, batch, parts);
    for (unsigned part = 0; part < index->part_count; part++) {
        RowSet own = row_set_all(batch->count);
        row_set_keep_value(&own, (const Value *)parts, part, true);
        BatchPosition rows[BATCH_ROWS];
        size_t count = positions_of(&own, rows);
        Log *log = &dealing->deal->logs[part * dealing->deal->worker_count + worker];
        TRY(count > 0 ? log_append(log, index->context->memory, batch, rows, count) : STATUS_OK);
    }
    return STATUS_OK;
}

Status index_deal(const Index *index, const Scan *rows, Deal *deal) {
    Context *context = index->context;
    *deal = (Deal){.worker_count = workers_count(context->workers)};
    size_t log_count = (size_t)index->part_count * deal->worker_count;
    TRY_ALLOCATE(deal->logs = memory_allocate_zeroed(context->memory, log_count, sizeof(Log)));
    for (size_t log = 0; log < log_count; log++) {
        deal->logs[log].width = index->width;
    }
    return scan_share(context, rows, index->width, deal_batch, &(Dealing){index, deal});
}

Scan deal_scan(const Deal *deal, unsigned part) {
    return logs_scan(deal->logs + (size_t)part * deal->worker_count, deal->worker_count);
}

void deal_free(const Index *index, Deal *deal) {
    for (size_t log = 0; deal->logs && log < (size_t)index->part_count * deal->worker_count;
         log++) {
        log_free(&deal->logs[log], index->context->memory);
    }
    memory_free(index->context->memory, deal->logs);
}
