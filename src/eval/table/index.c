/* An index's life, and the choice of its layout. */
#include "eval/table/index.h"

#include "eval/table/distinct.h"
#include "eval/table/reader.h"

enum { FEWEST_SPLIT_ROWS = 1 << 15, GROWTH_TO_A_PLAN = 4 };

Index *index_new(Context *context, unsigned width, const unsigned *columns, unsigned column_count) {
    Index *index =
        memory_allocate_zeroed(context->memory, 1, sizeof *index + width * sizeof *index->columns);
    if (!index) {
        return NULL;
    }
    index->context = context;
    index->width = width;
    index->key_width = column_count;
    index->key_span = SPAN_EMPTY;
    unsigned keys = 0;
    for (unsigned column = 0; column < width; column++) {
        if (keys < column_count && columns[keys] == column) {
            index->columns[keys++] = column;
        } else {
            index->columns[column_count + column - keys] = column;
        }
    }
    return index;
}

static void release(Index *index) {
    Memory *memory = index->context->memory;
    for (unsigned part = 0; part < index->part_count; part++) {
        memory_free(memory, index->parts[part].slots.words);
        memory_free(memory, index->parts[part].pool);
        memory_free(memory, index->parts[part].filters);
        index->parts[part] = (IndexPart){0};
    }
    memory_free(memory, index->entries);
    index->entries = NULL;
    index->part_count = 0;
    index->row_count = 0;
}

void index_clear(Index *index) {
    release(index);
    index->key_span = SPAN_EMPTY;
    index->wide = false;
}

typedef struct {
    const Index *index;
    Span key_span;
    bool wide;
    bool direct;
    Range range;
    unsigned part_count;
} IndexLayout;

typedef struct {
    IndexLayout *layout;
    Lock lock;
} Measuring;

static Status measure_batch(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    Measuring *measuring = data;
    IndexLayout *layout = measuring->layout;
    Span span = SPAN_EMPTY;
    if (layout->index->key_width > 0) {
        span_add(&span, batch->columns[layout->index->columns[0]], batch->count);
    }
    bool wide = !batch_is_narrow(batch);
    lock_take(&measuring->lock);
    span_join(&layout->key_span, span);
    layout->wide |= wide;
    lock_release(&measuring->lock);
    return STATUS_OK;
}

/* The most entries that a direct index may have when it is chosen. */
static size_t entry_allowance(size_t rows) {
    return MAX(2 * rows, MIN(16 * rows, (size_t)1 << 20)) + KEYS_TO_A_STRIPE;
}

static void choose_layout(IndexLayout *layout, size_t rows) {
    const Index *index = layout->index;
    layout->range = (Range){.extent = 1};
    layout->direct = index->key_width == 0;
    if (index->key_width == 1) {
        Range tight = range_over(layout->key_span);
        layout->direct = tight.extent <= entry_allowance(rows) * (index->entries ? 2 : 1);
        layout->range = index->entries ? range_widen(index->range, layout->key_span) : tight;
        if (layout->range.extent / 4 > tight.extent) {
            layout->range = range_loosen(tight);
        }
    }
    unsigned workers = rows < FEWEST_SPLIT_ROWS ? 1 : workers_count(index->context->workers);
    layout->part_count = 1;
    while (2 * layout->part_count <= MIN(workers, MOST_PARTS)) {
        layout->part_count *= 2;
    }
}

static bool holds_rows(const Index *index, const IndexLayout *layout) {
    if (index->row_count == 0 || layout->wide != index->wide) {
        return false;
    }
    return !index->entries || index->key_width == 0 ||
           range_equal(index->range, range_widen(index->range, layout->key_span));
}

static Status adopt_layout(Index *index, const IndexLayout *layout, const Scan *all) {
    Memory *memory = index->context->memory;
    release(index);
    index->wide = layout->wide;
    index->stride = (index->width - index->key_width) * cell_words(layout->wide);
    index->part_count = layout->part_count;
    if (layout->direct) {
        index->range = layout->range;
        index->entries =
            memory_allocate_resident(memory, layout->range.extent + 1, sizeof(GroupEntry));
        TRY_ALLOCATE(index->entries);
        return STATUS_OK;
    }
    index->shape =
        slot_shape(memory, index->key_width, layout->wide, sizeof(GroupEntry) / sizeof(Word));
    double keys = all->row_count < FEWEST_SPLIT_ROWS
                      ? 0
                      : estimate_distinct(&(Estimates){0}, index->context, all, index->width,
                                          index->columns, index->key_width);
    for (unsigned part = 0; part < index->part_count; part++) {
        TRY(slots_reserve(&index->parts[part].slots, index->shape, memory,
                          (size_t)(0.7 * keys) / index->part_count));
    }
    return STATUS_OK;
}

static Status follow(Index *index, const Scan *added, const Scan *all) {
    IndexLayout layout = {.index = index, .key_span = index->key_span, .wide = index->wide};
    TRY(scan_share(index->context, added, index->width, measure_batch, &(Measuring){&layout}));
    index->key_span = layout.key_span;
    bool suits = holds_rows(index, &layout);
    if (!suits || all->row_count >= GROWTH_TO_A_PLAN * index->planned_rows) {
        choose_layout(&layout, all->row_count);
        index->planned_rows = all->row_count;
        suits = suits && layout.direct == (index->entries != NULL) &&
                layout.part_count == index->part_count;
    }
    if (!suits) {
        TRY(adopt_layout(index, &layout, all));
    }
    return index_fill(index, suits ? added : all);
}

Status index_follow(Index *index, const Scan *added, const Scan *all) {
    bool is_current = index->keeps_superseded && index->row_count > 0
                          ? added->row_count == 0
                          : all->row_count == index->row_count;
    if (is_current) {
        return STATUS_OK;
    }
    Status status = follow(index, index->row_count == 0 ? all : added, all);
    if (status != STATUS_OK) {
        index_clear(index);
    }
    return status;
}
