/* Finding an index's groups and reading their rows. */
#include "eval/table/index.h"

/* Groups up to this size are listed without a loop, whose end would be hard to predict. */
enum { SHORT_GROUP = 4 };

static inline Group group_of(const Index *index, const IndexPart *part, const GroupEntry *entry) {
    return (Group){.rows = part->pool + entry->start * index->stride, .count = entry->count};
}

/* With `is_small`, the index has one part, and is likely to be in the cache. */
SPECIALISED void find_hashed(SlotShape shape, const Index *index, bool is_small, Value *const *keys,
                             size_t count, Group *restrict groups) {
    uint64_t hashes[BATCH_ROWS];
    slots_hash_keys(shape, keys, count, hashes);
    unsigned part_count = is_small ? 1 : index->part_count;
    for (size_t row = 0; row < count; row++) {
        if (!is_small && row + PREFETCH_DISTANCE < count) {
            uint64_t ahead = hashes[row + PREFETCH_DISTANCE];
            const Word *home =
                slots_home(&index->parts[hash_part(ahead, part_count)].slots, shape, ahead);
            __builtin_prefetch(home);
            __builtin_prefetch(home + 2 * shape.stride - 1);
        }
        const IndexPart *part = &index->parts[hash_part(hashes[row], part_count)];
        const Word *slot = slots_probe(&part->slots, shape, hashes[row], keys, row);
        groups[row] = group_of(index, part, (const GroupEntry *)(slot + slot_key_words(shape)));
    }
}

static void find_direct(const Index *index, const Value *keys, size_t count,
                        Group *restrict groups) {
    Range range = index->range;
    for (size_t row = 0; row < count; row++) {
        size_t ordinal = MIN(range_ordinal(range, keys[row]), range.extent);
        const IndexPart *part = &index->parts[ordinal_part(ordinal, index->part_count)];
        groups[row] = group_of(index, part, &index->entries[ordinal]);
    }
}

void index_find(const Index *index, Value *const *keys, size_t count, Group *groups) {
    if (index->row_count == 0) {
        memset(groups, 0, count * sizeof *groups);
    } else if (index->key_width == 0) {
        for (size_t row = 0; row < count; row++) {
            groups[row] = group_of(index, index->parts, index->entries);
        }
    } else if (index->entries) {
        find_direct(index, keys[0], count, groups);
    } else if (index->part_count == 1 && index->parts[0].slots.capacity <= CACHED_SLOTS) {
        SLOTS_SPECIALISE(find_hashed, index->shape, index, true, keys, count, groups);
    } else {
        SLOTS_SPECIALISE(find_hashed, index->shape, index, false, keys, count, groups);
    }
}

/* Lists the addresses of the next rows. */
static size_t list_rows(size_t stride, const Group *groups, size_t group_count,
                        Expansion *expansion, uint32_t *restrict parents,
                        const Word **restrict rows) {
    size_t count = 0;
    size_t group = expansion->group;
    size_t skipped = expansion->row;
    for (; group < group_count; group++, skipped = 0) {
        if (groups[group].count <= skipped) {
            continue;
        }
        size_t left = groups[group].count - skipped;
        const Word *first = (const Word *)groups[group].rows + skipped * stride;
        __builtin_prefetch(first);
        if (left <= SHORT_GROUP && count + SHORT_GROUP <= BATCH_ROWS) {
            for (size_t row = 0; row < SHORT_GROUP; row++) {
                rows[count + row] = first + row * stride;
                parents[count + row] = (uint32_t)group;
            }
            count += left;
            continue;
        }
        size_t taken = MIN(left, BATCH_ROWS - count);
        for (size_t row = 0; row < taken; row++) {
            rows[count + row] = first + row * stride;
            parents[count + row] = (uint32_t)group;
        }
        count += taken;
        if (taken < left) {
            skipped += taken;
            break;
        }
    }
    *expansion = (Expansion){group, skipped};
    return count;
}

/* Copies the next rows of one or two words, a fixed number at a time, past each group's end. */
SPECIALISED size_t copy_rows(size_t stride, const Group *groups, size_t group_count,
                             Expansion *expansion, uint32_t *restrict parents,
                             Word *restrict rows) {
    size_t count = 0;
    size_t group = expansion->group;
    size_t skipped = expansion->row;
    for (; group < group_count; group++, skipped = 0) {
        __builtin_prefetch(groups[MIN(group + ROWS_TO_A_COPY, group_count - 1)].rows);
        size_t left = groups[group].count - skipped;
        size_t taken = MIN(left, BATCH_ROWS - count);
        const Word *first = (const Word *)groups[group].rows + skipped * stride;
        size_t row = 0;
        do {
            memcpy(rows + (count + row) * stride, first + row * stride,
                   ROWS_TO_A_COPY * stride * sizeof(Word));
            for (size_t at = 0; at < ROWS_TO_A_COPY; at++) {
                parents[count + row + at] = (uint32_t)group;
            }
            row += ROWS_TO_A_COPY;
        } while (row < taken);
        count += taken;
        if (taken < left) {
            skipped += taken;
            break;
        }
    }
    *expansion = (Expansion){group, skipped};
    return count;
}

/* Unpacks consecutive rows into the table's columns that are wanted. */
static void read_columns(const Index *index, const Word *rows, size_t count,
                         Value *const *columns) {
    unsigned width = index->width - index->key_width;
    for (unsigned cell = 0; cell < width; cell++) {
        Value *values = columns[index->columns[index->key_width + cell]];
        if (values) {
            cells_read(rows, width, cell, index->wide, count, values);
        }
    }
}

static size_t expand_by_copying(const Index *index, const Group *groups, size_t group_count,
                                Expansion *expansion, uint32_t *parents, Value *const *columns) {
    Word rows[2 * (BATCH_ROWS + ROWS_TO_A_COPY)];
    uint32_t origins[BATCH_ROWS + ROWS_TO_A_COPY];
    size_t count = index->stride == 1 ? copy_rows(1, groups, group_count, expansion, origins, rows)
                                      : copy_rows(2, groups, group_count, expansion, origins, rows);
    memcpy(parents, origins, count * sizeof *parents);
    read_columns(index, rows, count, columns);
    return count;
}

size_t index_expand(const Index *index, const Group *groups, size_t group_count,
                    Expansion *expansion, uint32_t *parents, Value *const *columns) {
    if (index->row_count > 0 && (index->stride == 1 || index->stride == 2)) {
        return expand_by_copying(index, groups, group_count, expansion, parents, columns);
    }
    const Word *rows[BATCH_ROWS];
    size_t count = list_rows(index->stride, groups, group_count, expansion, parents, rows);
    for (unsigned cell = 0; cell < index->width - index->key_width; cell++) {
        Value *values = columns[index->columns[index->key_width + cell]];
        if (values) {
            cells_gather(rows, cell, index->wide, count, values);
        }
    }
    return count;
}

static size_t group_read(const Scan *scan, size_t *position, size_t end, Value *const *columns) {
    if (*position >= end) {
        return 0;
    }
    const Index *index = scan->source;
    const Word *rows = (const Word *)scan->detail + *position * index->stride;
    size_t count = MIN(end - *position, BATCH_ROWS);
    read_columns(index, rows, count, columns);
    *position += count;
    return count;
}

Scan index_scan(const Index *index, Group group) {
    return (Scan){group_read, index, group.rows, group.count, group.count};
}
