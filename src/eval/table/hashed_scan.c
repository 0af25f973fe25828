/* Reading the hashed forms. The positions are the slots of each shard in turn. */
#include "eval/table/hashed.h"
#include "eval/table/mask.h"

/* A stretch of one shard's slots. */
typedef struct {
    const Word *next;
    const Word *end;
    size_t stride;
} ShardStretch;

static size_t collect_rows(ShardStretch *stretch, const Word **rows, size_t count) {
    const Word *slot = stretch->next;
    for (; slot < stretch->end && count < BATCH_ROWS; slot += stretch->stride) {
        rows[count] = slot;
        count += !slot_is_empty(slot);
    }
    stretch->next = slot;
    return count;
}

/* Lists a slot once for each of its bits, and writes the last column as it goes. */
static size_t collect_masked_rows(ShardStretch *stretch, SlotShape shape, const Word **rows,
                                  size_t count, Value *last) {
    const Word *slot = stretch->next;
    for (; slot < stretch->end && count + MASK_BITS <= BATCH_ROWS; slot += stretch->stride) {
        Value base = cell_load(slot, shape.key_width - 1, shape.wide);
        for (Word mask = slot[slot_key_words(shape)]; mask != 0; mask &= mask - 1) {
            last[count] = mask_member(base, (unsigned)__builtin_ctz(mask));
            rows[count++] = slot;
        }
    }
    stretch->next = slot;
    return count;
}

static size_t hashed_read(const Scan *scan, size_t *position, size_t end, Value *const *columns) {
    const Hashed *hashed = scan->source;
    SlotShape shape = hashed->shape;
    bool masked = hashed->form.kind == TABLE_MASKED;
    unsigned plain_width = schema_width(hashed->form.schema) - masked;
    Value unwanted[BATCH_ROWS];
    Value *last = masked && columns[plain_width] ? columns[plain_width] : unwanted;
    const Word *rows[BATCH_ROWS];
    size_t count = 0;
    size_t origin = 0;
    for (unsigned number = 0; number < hashed->shard_count; number++) {
        const Slots *slots = &hashed->shards[number].slots;
        size_t limit = MIN(end, origin + slots->capacity);
        if (origin <= *position && *position < limit) {
            ShardStretch stretch = {slots->words + (*position - origin) * shape.stride,
                                    slots->words + (limit - origin) * shape.stride, shape.stride};
            count = masked ? collect_masked_rows(&stretch, shape, rows, count, last)
                           : collect_rows(&stretch, rows, count);
            *position = origin + (size_t)(stretch.next - slots->words) / shape.stride;
        }
        origin += slots->capacity;
    }
    for (unsigned column = 0; column < plain_width; column++) {
        if (columns[column]) {
            cells_gather(rows, column, shape.wide, count, columns[column]);
        }
    }
    return count;
}

Scan hashed_scan(const Form *form) {
    const Hashed *hashed = (const Hashed *)form;
    Scan scan = {.read = hashed_read, .source = hashed};
    for (unsigned number = 0; number < hashed->shard_count; number++) {
        scan.extent += hashed->shards[number].slots.capacity;
    }
    return scan;
}
