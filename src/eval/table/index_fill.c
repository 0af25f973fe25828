/* Adding rows to an index. Many rows are counted first, and the groups laid out afresh with just
 * enough room. A few are appended, and a full group moves to the end of the pool. */
#include "eval/table/index.h"
#include "eval/table/reader.h"

enum { FEWEST_PARALLEL_ROWS = 1 << 13, FEWEST_COUNTED_ROWS = 64, MOST_POOL_ROWS_TO_A_ROW = 3 };

typedef struct {
    Index *index;
    const Scan *rows;
    const Deal *deal; /* NULL if each part picks its own from the rows */
} FillJob;

/* One part's share of a batch. */
typedef struct {
    Index *index;
    unsigned number;
    IndexPart *part;
    bool picks; /* whether the rows may be of other parts too */
    size_t count;
    BatchPosition rows[BATCH_ROWS + 1];
    GroupEntry *entries[BATCH_ROWS + 1];
} PartShare;

static void take_all(PartShare *share, size_t row_count) {
    for (share->count = 0; share->count < row_count; share->count++) {
        share->rows[share->count] = (BatchPosition)share->count;
    }
}

static void locate_directly(PartShare *share, Value *const *keys, size_t row_count) {
    const Index *index = share->index;
    if (!share->picks) {
        take_all(share, row_count);
        for (size_t row = 0; row < row_count; row++) {
            share->entries[row] = &index->entries[index_ordinal(index, keys, row)];
            __builtin_prefetch(share->entries[row], 1);
        }
        return;
    }
    size_t count = 0;
    for (size_t row = 0; row < row_count; row++) {
        size_t ordinal = index_ordinal(index, keys, row);
        share->rows[count] = (BatchPosition)row;
        share->entries[count] = &index->entries[ordinal];
        count += ordinal_part(ordinal, index->part_count) == share->number;
    }
    share->count = count;
}

SPECIALISED void probe_entries(SlotShape shape, PartShare *share, Value *const *keys,
                               const uint64_t *hashes) {
    Slots slots = share->part->slots;
    for (size_t next = 0; next < share->count; next++) {
        if (next + PREFETCH_DISTANCE < share->count) {
            uint64_t ahead = hashes[share->rows[next + PREFETCH_DISTANCE]];
            __builtin_prefetch(slots_home(&slots, shape, ahead));
        }
        BatchPosition row = share->rows[next];
        Word *slot = slots_probe(&slots, shape, hashes[row], keys, row);
        if (slot_is_empty(slot)) {
            slot_fill(slot, shape, keys, row);
            slots.count++;
        }
        share->entries[next] = (GroupEntry *)(slot + slot_key_words(shape));
    }
    share->part->slots.count = slots.count;
}

/* Picks the part's rows from the batch, and finds or makes their entries. */
static Status locate(PartShare *share, const Batch *batch) {
    const Index *index = share->index;
    Value *keys[MAX_TABLE_WIDTH];
    index_keys(index, batch, keys);
    if (index->entries) {
        locate_directly(share, keys, batch->count);
        return STATUS_OK;
    }
    uint64_t hashes[BATCH_ROWS];
    slots_hash_keys(index->shape, keys, batch->count, hashes);
    size_t count = 0;
    for (size_t row = 0; row < batch->count; row++) {
        share->rows[count] = (BatchPosition)row;
        count += hash_part(hashes[row], index->part_count) == share->number;
    }
    share->count = count;
    Slots *slots = &share->part->slots;
    TRY(slots_reserve(slots, index->shape, index->context->memory, slots->count + count));
    SLOTS_SPECIALISE(probe_entries, index->shape, share, keys, hashes);
    return STATUS_OK;
}

/* Entries count rows in 32 bits; a pool beyond that is refused as one that the budget lacks. */
static Word *resize_pool(const Index *index, Word *pool, size_t rows) {
    size_t words = rows <= UINT32_MAX ? (rows + ROWS_TO_A_COPY) * index->stride : SIZE_MAX;
    return memory_resize(index->context->memory, pool, words, sizeof(Word));
}

static Status count_batch(void *data, const Batch *batch, bool *done) {
    PartShare *share = data;
    TRY(locate(share, batch));
    for (size_t next = 0; next < share->count; next++) {
        share->entries[next]->capacity++;
    }
    share->part->used += share->count;
    *done = false;
    return STATUS_OK;
}

static void move_group(GroupEntry *entry, const Word *from, Word *to, size_t start, size_t stride) {
    if (entry->count > 0) {
        memcpy(to + start * stride, from + entry->start * stride,
               entry->count * stride * sizeof(Word));
    }
    entry->start = (Word)start;
}

/* Moves the groups to a new pool, where each has just the room for its share of `rows`. */
static Status lay_out(PartShare *share, const Scan *rows) {
    const Index *index = share->index;
    IndexPart *part = share->part;
    GroupEntry *entry = NULL;
    for (size_t position = 0;
         part->row_count > 0 && (entry = next_entry(index, share->number, &position));) {
        entry->capacity = entry->count;
    }
    part->used = part->row_count;
    TRY(scan_visit(index->context, rows, index->width, count_batch, share));
    Word *pool = resize_pool(index, NULL, part->used);
    TRY_ALLOCATE(pool);
    size_t start = 0;
    for (size_t position = 0; (entry = next_entry(index, share->number, &position));) {
        move_group(entry, part->pool, pool, start, index->stride);
        start += entry->capacity;
    }
    memory_free(index->context->memory, part->pool);
    part->pool = pool;
    part->capacity = part->used;
    return STATUS_OK;
}

static Status grow_group(const Index *index, IndexPart *part, GroupEntry *entry) {
    bool is_last = (size_t)entry->start + entry->capacity == part->used;
    size_t start = is_last ? entry->start : part->used;
    size_t capacity = (size_t)entry->count + entry->count / 2 + 1;
    if (start + capacity > part->capacity) {
        size_t rows = (start + capacity) * 3 / 2;
        Word *pool = resize_pool(index, part->pool, rows);
        TRY_ALLOCATE(pool);
        part->pool = pool;
        part->capacity = rows;
    }
    if (!is_last) {
        move_group(entry, part->pool, part->pool, start, index->stride);
    }
    entry->capacity = (Word)capacity;
    part->used = start + capacity;
    return STATUS_OK;
}

SPECIALISED Status append_rows(PartShare *share, Value *const *columns, unsigned width, bool wide) {
    IndexPart *part = share->part;
    for (size_t next = 0; next < share->count; next++) {
        const GroupEntry *ahead = share->entries[MIN(next + PREFETCH_DISTANCE, share->count - 1)];
        __builtin_prefetch(
            part->pool + ((size_t)ahead->start + ahead->count) * width * cell_words(wide), 1);
        GroupEntry *entry = share->entries[next];
        if (entry->count == entry->capacity) {
            TRY(grow_group(share->index, part, entry));
        }
        size_t row = (size_t)entry->start + entry->count++;
        for (unsigned column = 0; column < width; column++) {
            cell_store(part->pool, row * width + column, wide, columns[column][share->rows[next]]);
        }
    }
    part->row_count += share->count;
    return STATUS_OK;
}

static Status append_batch(void *data, const Batch *batch, bool *done) {
    PartShare *share = data;
    const Index *index = share->index;
    unsigned width = index->width - index->key_width;
    Value *columns[MAX_TABLE_WIDTH];
    for (unsigned column = 0; column < width; column++) {
        columns[column] = batch->columns[index->columns[index->key_width + column]];
    }
    *done = false;
    TRY(locate(share, batch));
    if (index->wide || width == 0 || width > 2) {
        return append_rows(share, columns, width, index->wide);
    }
    return width == 1 ? append_rows(share, columns, 1, false)
                      : append_rows(share, columns, 2, false);
}

static Status fill_part(void *data, size_t number, unsigned worker) {
    (void)worker;
    const FillJob *job = data;
    Index *index = job->index;
    PartShare share;
    share.index = index;
    share.number = (unsigned)number;
    share.part = &index->parts[number];
    share.picks = !job->deal && index->part_count > 1;
    Scan rows = job->deal ? deal_scan(job->deal, share.number) : *job->rows;
    memory_free(index->context->memory, share.part->filters);
    share.part->filters = NULL;
    size_t added = job->rows->row_count;
    bool many = added >= FEWEST_COUNTED_ROWS && added >= index->row_count / 4;
    bool wasteful = share.part->used > MOST_POOL_ROWS_TO_A_ROW * share.part->row_count +
                                           index->row_count / 8 + FEWEST_COUNTED_ROWS;
    if (!share.part->pool || many || wasteful) {
        TRY(lay_out(&share, &rows));
    }
    return scan_visit(index->context, &rows, index->width, append_batch, &share);
}

static Status fill_together(Index *index, const Scan *rows) {
    Deal deal;
    Status status = index_deal(index, rows, &deal);
    if (status == STATUS_OK) {
        status = workers_run(index->context->workers, index->part_count, fill_part,
                             &(FillJob){index, rows, &deal});
    }
    deal_free(index, &deal);
    return status;
}

Status index_fill(Index *index, const Scan *rows) {
    if (rows->row_count >= FEWEST_PARALLEL_ROWS && index->part_count > 1) {
        TRY(fill_together(index, rows));
    } else {
        for (unsigned part = 0; part < index->part_count; part++) {
            TRY(fill_part(&(FillJob){index, rows, NULL}, part, 0));
        }
    }
    index->row_count += rows->row_count;
    return STATUS_OK;
}
