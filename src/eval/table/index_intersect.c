/* Intersecting groups. A group's filter has a word for each of its rows, and each value sets two
 * bits in one of them; under one value in a hundred passes the filter of a group that lacks it. */
#include "eval/table/index.h"

typedef struct {
    size_t word;
    Word bits;
} Mark;

static inline Mark mark_of(Value value, size_t group_size) {
    uint64_t hash = hash_step(0, value);
    return (Mark){(hash >> 32) * group_size >> 32,
                  (Word)1 << (hash >> 22 & 31) | (Word)1 << (hash >> 27 & 31)};
}

static Status filter_part(void *data, size_t number, unsigned worker) {
    (void)worker;
    Index *index = data;
    IndexPart *part = &index->parts[number];
    if (part->filters) {
        return STATUS_OK;
    }
    part->filters = memory_allocate_resident(index->context->memory, part->used, sizeof(Word));
    TRY_ALLOCATE(part->filters);
    const GroupEntry *entry = NULL;
    for (size_t position = 0; (entry = next_entry(index, (unsigned)number, &position));) {
        for (size_t row = entry->start; row < (size_t)entry->start + entry->count; row++) {
            Mark mark = mark_of(cell_load(part->pool, row, index->wide), entry->count);
            part->filters[entry->start + mark.word] |= mark.bits;
        }
    }
    return STATUS_OK;
}

Status index_add_filters(Index *index) {
    return workers_run(index->context->workers, index->part_count, filter_part, index);
}

/* NULL if the group has none. */
static const Word *filter_of(const Index *index, Group group) {
    for (unsigned number = 0; number < index->part_count; number++) {
        const IndexPart *part = &index->parts[number];
        size_t cell = ((uintptr_t)group.rows - (uintptr_t)part->pool) / sizeof(Word);
        if (part->filters && cell < part->used * index->stride) {
            return part->filters + (index->wide ? cell / 2 : cell);
        }
    }
    return NULL;
}

SPECIALISED size_t sift_rows(const Word *rows, size_t row_count, bool wide, const Word *filter,
                             size_t filter_size, Value *restrict values) {
    size_t count = 0;
    for (size_t row = 0; row < row_count; row++) {
        Value value = cell_load(rows, row, wide);
        Mark mark = mark_of(value, filter_size);
        values[count] = value;
        count += (filter[mark.word] & mark.bits) == mark.bits;
    }
    return count;
}

size_t index_intersect(const GroupList lists[2], size_t group_count, Expansion *expansion,
                       uint32_t *parents, Value *values) {
    enum { GROUPS_AHEAD = 4 };
    size_t count = 0;
    while (expansion->group < group_count && count < BATCH_ROWS - BATCH_ROWS / 8) {
        size_t at = expansion->group;
        if (at + GROUPS_AHEAD < group_count) {
            size_t ahead = at + GROUPS_AHEAD;
            bool side = lists[1].groups[ahead].count < lists[0].groups[ahead].count;
            __builtin_prefetch(lists[side].groups[ahead].rows);
            __builtin_prefetch(filter_of(lists[!side].index, lists[!side].groups[ahead]));
        }
        bool side = lists[1].groups[at].count < lists[0].groups[at].count;
        Group shorter = lists[side].groups[at];
        Group longer = lists[!side].groups[at];
        size_t taken = MIN(shorter.count - expansion->row, BATCH_ROWS - count);
        size_t kept = taken;
        if (taken > 0) {
            bool wide = lists[side].index->wide;
            const Word *rows = (const Word *)shorter.rows + expansion->row * cell_words(wide);
            const Word *filter = filter_of(lists[!side].index, longer);
            if (!filter) {
                cells_read(rows, 1, 0, wide, taken, values + count);
            } else if (wide) {
                kept = sift_rows(rows, taken, true, filter, longer.count, values + count);
            } else {
                kept = sift_rows(rows, taken, false, filter, longer.count, values + count);
            }
        }
        for (; kept > 0; kept--) {
            parents[count++] = (uint32_t)at;
        }
        expansion->row += taken;
        if (expansion->row == shorter.count) {
            *expansion = (Expansion){at + 1, 0};
        }
    }
    return count;
}
