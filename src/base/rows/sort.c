/* A radix sort from the most significant digit. A segment is a stretch of rows that agree so far;
 * it gets keys from its next column, or its texts' next bytes, and is split by the bits in which
 * they differ. All threads work on each long segment, and then each takes short ones. */
#include "base/rows/sort.h"

#include <string.h>

#include "base/memory/vector.h"
#include "base/rows/sort_keys.h"
#include "base/rows/sort_packed.h"

enum {
    MOST_INSERTED = 24,
    MOST_DIGIT_BITS = 12,
    DIGIT_FIELDS = 4,
    FEWEST_SHARED = 1 << 14,
    MOST_CHUNKS = 16,
};

typedef struct {
    size_t first;
    size_t count;
    size_t depth;
    unsigned column;
    unsigned side; /* which of the two arrays of items has it */
    bool keyed;
    bool has_text;
} Segment;

typedef VECTOR(Segment) Segments;

typedef struct {
    Context *context;
    Rows *rows;
    unsigned key_count; /* the columns that are ordered as words */
    SortItem *items[2];
    int64_t *order; /* the row for each place, or its value where there is only one column */
    Segments shorts;
} Sorter;

/* The highest bits in which keys differ, as stretches that are shifted together. */
typedef struct {
    unsigned bits;
    unsigned shifts[DIGIT_FIELDS];
    uint64_t masks[DIGIT_FIELDS];
} RadixDigit;

/* The work on one segment, in chunks for one thread each. */
typedef struct {
    Sorter *sorter;
    Segment segment;
    size_t chunk_count;
    SortStatistics statistics[MOST_CHUNKS];
    SortKeys keys[MOST_CHUNKS];
    RadixDigit digit;
    size_t *places; /* for each chunk and digit */
} SegmentSort;

static SortItem *items_of(const Sorter *sorter, Segment segment) {
    return sorter->items[segment.side] + segment.first;
}

static SortColumn column_of(const Sorter *sorter, Segment segment) {
    const Value *values = sorter->rows->width > 1 ? sorter->rows->columns[segment.column] : NULL;
    return (SortColumn){sorter->context->store, values, segment.depth};
}

static SortItem *chunk_items(const SegmentSort *step, size_t chunk, size_t *count) {
    size_t first = step->segment.count * chunk / step->chunk_count;
    *count = step->segment.count * (chunk + 1) / step->chunk_count - first;
    return items_of(step->sorter, step->segment) + first;
}

static Status run_chunks(SegmentSort *step, Task task) {
    return step->chunk_count == 1
               ? task(step, 0, 0)
               : workers_run(step->sorter->context->workers, step->chunk_count, task, step);
}

static Status measure_chunk(void *data, size_t chunk, unsigned worker) {
    (void)worker;
    SegmentSort *step = data;
    size_t count = 0;
    const SortItem *items = chunk_items(step, chunk, &count);
    step->statistics[chunk] =
        step->segment.column < step->sorter->key_count
            ? SORT_AS_WORDS
            : sort_statistics(column_of(step->sorter, step->segment), items, count);
    return STATUS_OK;
}

static Status key_chunk(void *data, size_t chunk, unsigned worker) {
    (void)worker;
    SegmentSort *step = data;
    size_t count = 0;
    SortItem *items = chunk_items(step, chunk, &count);
    SortColumn column = column_of(step->sorter, step->segment);
    step->keys[chunk] = sort_keys(column, step->statistics[0], items, count);
    return STATUS_OK;
}

/* Gives the segment keys, and finds the bits in which they differ. */
static Status make_keys(SegmentSort *step, uint64_t *differences) {
    TRY(run_chunks(step, measure_chunk));
    for (size_t chunk = 1; chunk < step->chunk_count; chunk++) {
        step->statistics[0].kinds |= step->statistics[chunk].kinds;
        step->statistics[0].scale = MAX(step->statistics[0].scale, step->statistics[chunk].scale);
    }
    TRY(run_chunks(step, key_chunk));
    SortKeys keys = step->keys[0];
    for (size_t chunk = 1; chunk < step->chunk_count; chunk++) {
        keys.failed |= step->keys[chunk].failed;
        keys.ones |= step->keys[chunk].ones;
        keys.zeros |= step->keys[chunk].zeros;
    }
    Segment *segment = &step->segment;
    if (keys.failed) {
        SortItem *spare = step->sorter->items[!segment->side] + segment->first;
        keys = sort_keys_by_rank(column_of(step->sorter, *segment),
                                 items_of(step->sorter, *segment), spare, segment->count);
    }
    segment->keyed = true;
    segment->has_text = keys.has_text;
    *differences = keys.ones & keys.zeros;
    return STATUS_OK;
}

static bool values_are_equal(const Sorter *sorter, Segment segment) {
    SortColumn column = column_of(sorter, segment);
    const SortItem *items = items_of(sorter, segment);
    size_t at = 1;
    while (at < segment.count && sort_value(column, items[at]) == sort_value(column, items[0])) {
        at++;
    }
    return at == segment.count;
}

/* Goes on to what tells apart the rows of a segment whose keys are equal, if anything does. */
static Status break_tie(const Sorter *sorter, Segment segment, Segments *pending) {
    bool goes_deeper = segment.has_text && !values_are_equal(sorter, segment);
    segment.keyed = false;
    segment.depth = goes_deeper ? segment.depth + SORT_KEY_BYTES : 0;
    segment.column += !goes_deeper;
    if (segment.column < sorter->rows->width) {
        return VECTOR_PUSH(sorter->context->memory, pending, segment);
    }
    const SortItem *items = items_of(sorter, segment);
    for (size_t at = 0; at < segment.count; at++) {
        sorter->order[segment.first + at] = items[at].row;
    }
    return STATUS_OK;
}

/* For items that are few, or at most a few places from where they belong. */
static Status sort_by_insertion(const Sorter *sorter, Segment segment, Segments *pending) {
    SortItem *items = items_of(sorter, segment);
    for (size_t next = 1; next < segment.count; next++) {
        SortItem item = items[next];
        size_t at = next;
        for (; at > 0 && items[at - 1].key > item.key; at--) {
            items[at] = items[at - 1];
        }
        items[at] = item;
    }
    for (size_t first = 0, end = 1; first < segment.count; first = end++) {
        while (end < segment.count && items[end].key == items[first].key) {
            end++;
        }
        if (end - first == 1) {
            sorter->order[segment.first + first] = items[first].row;
        } else {
            Segment tie = segment;
            tie.first += first;
            tie.count = end - first;
            TRY(break_tie(sorter, tie, pending));
        }
    }
    return STATUS_OK;
}

static RadixDigit choose_digit(uint64_t differences, size_t count) {
    unsigned wanted = MIN(MOST_DIGIT_BITS, g_bit_storage(count) + 1);
    unsigned lengths[DIGIT_FIELDS] = {0};
    RadixDigit digit = {0};
    for (unsigned field = 0; field < DIGIT_FIELDS && differences && digit.bits < wanted; field++) {
        unsigned low = 64 - (unsigned)__builtin_clzll(differences);
        for (; low > 0 && digit.bits < wanted && differences >> (low - 1) & 1; low--) {
            differences ^= (uint64_t)1 << (low - 1);
            lengths[field]++;
            digit.bits++;
        }
        digit.shifts[field] = low;
    }
    for (unsigned field = DIGIT_FIELDS, below = 0; field-- > 0; below += lengths[field]) {
        digit.shifts[field] -= below;
        digit.masks[field] = (((uint64_t)1 << lengths[field]) - 1) << below;
    }
    return digit;
}

static inline size_t digit_of(const RadixDigit *digit, uint64_t key) {
    size_t value = 0;
    for (unsigned field = 0; field < DIGIT_FIELDS; field++) {
        value |= key >> digit->shifts[field] & digit->masks[field];
    }
    return value;
}

static Status count_chunk(void *data, size_t chunk, unsigned worker) {
    (void)worker;
    const SegmentSort *step = data;
    RadixDigit digit = step->digit;
    size_t *counts = step->places + (chunk << digit.bits);
    size_t count = 0;
    const SortItem *items = chunk_items(step, chunk, &count);
    memset(counts, 0, sizeof *counts << digit.bits);
    for (size_t at = 0; at < count; at++) {
        counts[digit_of(&digit, items[at].key)]++;
    }
    return STATUS_OK;
}

static Status scatter_chunk(void *data, size_t chunk, unsigned worker) {
    (void)worker;
    const SegmentSort *step = data;
    RadixDigit digit = step->digit;
    size_t *places = step->places + (chunk << digit.bits);
    size_t count = 0;
    const SortItem *items = chunk_items(step, chunk, &count);
    SortItem *to = step->sorter->items[!step->segment.side];
    for (size_t at = 0; at < count; at++) {
        to[places[digit_of(&digit, items[at].key)]++] = items[at];
    }
    return STATUS_OK;
}

/* Long buckets wait their turn; the stretches of short ones between them are sorted at once. */
static Status take_buckets(const SegmentSort *step, const size_t *ends, Segments *pending) {
    Segment stretch = step->segment;
    stretch.side = !stretch.side;
    size_t most = step->chunk_count > 1 ? 0 : MOST_INSERTED;
    size_t first = stretch.first;
    for (size_t value = 0; value < (size_t)1 << step->digit.bits; first = ends[value++]) {
        if (ends[value] - first > most) {
            stretch.count = first - stretch.first;
            TRY(sort_by_insertion(step->sorter, stretch, pending));
            stretch.first = first;
            stretch.count = ends[value] - first;
            TRY(VECTOR_PUSH(step->sorter->context->memory, pending, stretch));
            stretch.first = ends[value];
        }
    }
    stretch.count = first - stretch.first;
    return sort_by_insertion(step->sorter, stretch, pending);
}

static Status split(SegmentSort *step, uint64_t differences, Segments *pending) {
    step->digit = choose_digit(differences, step->segment.count);
    unsigned bits = step->digit.bits;
    TRY(run_chunks(step, count_chunk));
    size_t place = step->segment.first;
    for (size_t value = 0; value < (size_t)1 << bits; value++) {
        for (size_t chunk = 0; chunk < step->chunk_count; chunk++) {
            size_t count = step->places[chunk << bits | value];
            step->places[chunk << bits | value] = place;
            place += count;
        }
    }
    TRY(run_chunks(step, scatter_chunk));
    return take_buckets(step, step->places + ((step->chunk_count - 1) << bits), pending);
}

/* Does one step's work on a segment, and adds what is left of it to `pending`. */
static Status advance(SegmentSort *step, Segments *pending) {
    uint64_t differences = 0;
    if (step->segment.keyed) {
        const SortItem *items = items_of(step->sorter, step->segment);
        for (size_t at = 1; at < step->segment.count; at++) {
            differences |= items[at].key ^ items[0].key;
        }
    } else {
        TRY(make_keys(step, &differences));
    }
    if (step->segment.count <= MOST_INSERTED || differences == 0) {
        return sort_by_insertion(step->sorter, step->segment, pending);
    }
    TRY(context_poll(step->sorter->context));
    return split(step, differences, pending);
}

/* Sorts `segment`. With several chunks, it leaves the short segments that arise for later. */
static Status sort_segment(SegmentSort *step, Segment segment) {
    Sorter *sorter = step->sorter;
    Memory *memory = sorter->context->memory;
    size_t fewest_shared = MAX(FEWEST_SHARED, sorter->rows->count / (2 * step->chunk_count));
    Segments pending = {0};
    Status status = VECTOR_PUSH(memory, &pending, segment);
    while (status == STATUS_OK && pending.count > 0) {
        step->segment = pending.items[--pending.count];
        status = step->chunk_count > 1 && step->segment.count < fewest_shared
                     ? VECTOR_PUSH(memory, &sorter->shorts, step->segment)
                     : advance(step, &pending);
    }
    VECTOR_FREE(memory, &pending);
    return status;
}

static Status sort_alone(Sorter *sorter, Segment segment) {
    size_t places[1 << MOST_DIGIT_BITS];
    SegmentSort step = {.sorter = sorter, .chunk_count = 1, .places = places};
    return sort_segment(&step, segment);
}

static Status sort_short(void *data, size_t task, unsigned worker) {
    (void)worker;
    Sorter *sorter = data;
    return sort_alone(sorter, sorter->shorts.items[task]);
}

static Status sort_together(SegmentSort *step) {
    Sorter *sorter = step->sorter;
    Memory *memory = sorter->context->memory;
    step->places = memory_allocate(memory, step->chunk_count << MOST_DIGIT_BITS, sizeof(size_t));
    TRY_ALLOCATE(step->places);
    Status status = sort_segment(step, step->segment);
    memory_free(memory, step->places);
    TRY(status);
    return workers_run(sorter->context->workers, sorter->shorts.count, sort_short, sorter);
}

static Status number_chunk(void *data, size_t chunk, unsigned worker) {
    (void)worker;
    const SegmentSort *step = data;
    const Rows *rows = step->sorter->rows;
    size_t count = 0;
    SortItem *items = chunk_items(step, chunk, &count);
    int64_t first = items - step->sorter->items[0];
    for (int64_t at = 0; at < (int64_t)count; at++) {
        items[at].row = rows->width > 1 ? first + at : rows->columns[0][first + at];
    }
    return STATUS_OK;
}

/* Puts a column in order, in the room of the items, which are no longer needed. */
static Status gather_chunk(void *data, size_t chunk, unsigned worker) {
    (void)worker;
    const SegmentSort *step = data;
    const Sorter *sorter = step->sorter;
    const Value *values = sorter->rows->columns[step->segment.column];
    size_t count = 0;
    size_t first = (size_t)(chunk_items(step, chunk, &count) - sorter->items[0]);
    Value *sorted = (Value *)sorter->items[0];
    for (size_t at = first; at < first + count; at++) {
        sorted[at] = values[sorter->order[at]];
    }
    return STATUS_OK;
}

static Status sort_rows(Sorter *sorter) {
    Rows *rows = sorter->rows;
    size_t workers = rows->count < FEWEST_SHARED ? 1 : workers_count(sorter->context->workers);
    Segment whole = {.count = rows->count};
    SegmentSort step = {
        .sorter = sorter, .segment = whole, .chunk_count = MIN(workers, MOST_CHUNKS)};
    TRY(run_chunks(&step, number_chunk));
    TRY(workers > 1 ? sort_together(&step) : sort_alone(sorter, whole));
    for (; rows->width > 1 && whole.column < rows->width; whole.column++) {
        step.segment = whole;
        TRY(run_chunks(&step, gather_chunk));
        memcpy(rows->columns[whole.column], sorter->items[0], rows->count * sizeof(Value));
    }
    return STATUS_OK;
}

static bool is_sorted(const Store *store, const Rows *rows, unsigned key_count) {
    for (size_t row = 1; row < rows->count; row++) {
        unsigned column = 0;
        while (column < rows->width &&
               rows->columns[column][row - 1] == rows->columns[column][row]) {
            column++;
        }
        const Value *pair = column < rows->width ? &rows->columns[column][row - 1] : NULL;
        if (pair &&
            (column < key_count ? pair[0] > pair[1] : value_compare(store, pair[0], pair[1]) > 0)) {
            return false;
        }
    }
    return true;
}

Status rows_sort_within_keys(Context *context, Rows *rows, unsigned key_count) {
    if (is_sorted(context->store, rows, key_count)) {
        return STATUS_OK;
    }
    bool is_packed = false;
    TRY(rows_sort_packed(context, rows, key_count, &is_packed));
    if (is_packed) {
        return STATUS_OK;
    }
    Memory *memory = context->memory;
    SortItem *items = memory_allocate(memory, rows->count, 2 * sizeof *items);
    TRY_ALLOCATE(items);
    int64_t *order = rows->width > 1 ? memory_allocate(memory, rows->count, sizeof *order) : NULL;
    Sorter sorter = {
        .context = context,
        .rows = rows,
        .key_count = key_count,
        .items = {items, items + rows->count},
        .order = rows->width > 1 ? order : rows->columns[0],
    };
    Status status = sorter.order ? sort_rows(&sorter) : STATUS_LIMIT;
    VECTOR_FREE(memory, &sorter.shorts);
    memory_free(memory, order);
    memory_free(memory, items);
    return status;
}

Status rows_sort(Context *context, Rows *rows) {
    return rows_sort_within_keys(context, rows, 0);
}
