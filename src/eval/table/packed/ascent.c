#include "eval/table/packed/ascent.h"

enum {
    /* Of an ascent of ends. It forgets half of them when it has twice as many. */
    REMEMBERED_STRETCHES = 1024,
    /* These two keep single rows in any order from passing for an ascent. */
    FEWEST_MEAN_ROWS = 8,
    MOST_LATER_STRETCHES = 1 << 16,
};

/* A batch on its way in. */
typedef struct {
    Ascent *ascent;
    AscentWorker *worker;
    const Batch *batch;
    const Value *keys;
    RowSet *fresh;
} Arrival;

Ascent *ascent_new(Context *context, AscentKind kind, const RunOrder *order) {
    unsigned workers = workers_count(context->workers);
    Ascent *ascent =
        memory_allocate_zeroed(context->memory, 1, sizeof *ascent + workers * sizeof(AscentWorker));
    Value *seam = memory_allocate(context->memory, order->width, MOST_RUN_ROWS * sizeof(Value));
    if (!ascent || !seam) {
        memory_free(context->memory, ascent);
        memory_free(context->memory, seam);
        return NULL;
    }
    *ascent = (Ascent){context, kind, *order, .seam = seam};
    for (unsigned worker = 0; worker < workers; worker++) {
        ascent->workers[worker].blocks.memory = context->memory;
    }
    return ascent;
}

/* Blocks of rows are in the workers' arenas. */
static void free_block(const Ascent *ascent, Block *block) {
    memory_free(ascent->context->memory, ascent->kind == ASCENT_OF_ENDS ? block : NULL);
}

void ascent_free(Ascent *ascent) {
    if (!ascent) {
        return;
    }
    Memory *memory = ascent->context->memory;
    for (size_t index = 0; index < ascent->stretches.count; index++) {
        free_block(ascent, ascent->stretches.items[index].block);
    }
    for (unsigned worker = 0; worker < workers_count(ascent->context->workers); worker++) {
        arena_clear(&ascent->workers[worker].blocks);
        memory_free(memory, ascent->workers[worker].room);
    }
    VECTOR_FREE(memory, &ascent->stretches);
    memory_free(memory, ascent->seam);
    memory_free(memory, ascent);
}

static size_t end_of_first_run(const Arrival *arrival) {
    size_t end = 1;
    while (end < arrival->batch->count && arrival->keys[end] == arrival->keys[0]) {
        end++;
    }
    return end;
}

static size_t start_of_last_run(const Arrival *arrival) {
    size_t start = arrival->batch->count - 1;
    while (start > 0 && arrival->keys[start - 1] == arrival->keys[start]) {
        start--;
    }
    return start;
}

static RowSet rows_to_keep(const Arrival *arrival) {
    if (arrival->ascent->kind == ASCENT_OF_ROWS) {
        return *arrival->fresh;
    }
    RowSet ends = {.row_count = arrival->batch->count};
    for (size_t row = end_of_first_run(arrival); row-- > 0;) {
        row_set_add(&ends, row);
    }
    for (size_t row = start_of_last_run(arrival); row < ends.row_count; row++) {
        row_set_add(&ends, row);
    }
    row_set_intersect(&ends, arrival->fresh);
    return ends;
}

/* The columns last until the worker's next batch. */
static Status select_rows(const Arrival *arrival, const RowSet *set, Value **columns) {
    const Batch *batch = arrival->batch;
    Value **room = &arrival->worker->room;
    if (!*room) {
        TRY_ALLOCATE(*room = memory_allocate(arrival->ascent->context->memory, batch->width,
                                             BATCH_ROWS * sizeof(Value)));
    }
    for (size_t column = 0; column < batch->width; column++) {
        columns[column] = *room + column * BATCH_ROWS;
        row_set_gather(set, batch->columns[column], columns[column]);
    }
    return STATUS_OK;
}

/* The block is NULL if no row is fresh. */
static Status make_stretch(const Arrival *arrival, Stretch *stretch) {
    const Ascent *ascent = arrival->ascent;
    RowSet kept = rows_to_keep(arrival);
    Value *columns[MAX_TABLE_WIDTH];
    Batch rows = {arrival->batch->columns, arrival->batch->width, row_set_size(&kept)};
    if (rows.count < arrival->batch->count) {
        TRY(select_rows(arrival, &kept, columns));
        rows.columns = columns;
    }
    *stretch = (Stretch){arrival->keys[0], arrival->keys[arrival->batch->count - 1], NULL};
    if (rows.count > 0) {
        BlockColumn packing[MAX_TABLE_WIDTH];
        size_t size = block_plan(&rows, packing);
        stretch->block = ascent->kind == ASCENT_OF_ROWS
                             ? arena_allocate(&arrival->worker->blocks, 1, size)
                             : memory_allocate(ascent->context->memory, 1, size);
        TRY_ALLOCATE(stretch->block);
        block_pack(stretch->block, &rows, packing);
    }
    return STATUS_OK;
}

/* Gives whether the stretch overlaps none, but for a run at either end. */
static bool find_place(const Ascent *ascent, const Stretch *stretch, size_t *place) {
    const Stretch *others = ascent->stretches.items;
    size_t count = ascent->stretches.count;
    size_t low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = (low + high) / 2;
        if (others[middle].last <= stretch->first) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    *place = low;
    bool is_scattered = count - low > MOST_LATER_STRETCHES ||
                        (count > BATCH_ROWS && ascent->row_count < count * FEWEST_MEAN_ROWS);
    return (low == count || stretch->last <= others[low].first) &&
           (ascent->is_trusted || !is_scattered) &&
           (!ascent->has_forgotten || ascent->floor < stretch->first);
}

/* One run, put together from the stretches that share it. */
typedef struct {
    Value key;
    Value *columns[MAX_TABLE_WIDTH];
    size_t count; /* past MOST_RUN_ROWS, rows are only counted */
} Seam;

static void seam_add_block(Seam *seam, const RunOrder *order, const Block *block) {
    size_t first = 0;
    size_t end = block->count;
    if (block_cell(block, order->columns[0], 0) == seam->key) {
        for (end = 1; end < block->count && block_cell(block, order->columns[0], end) == seam->key;
             end++) {
        }
    } else {
        for (first = end; block_cell(block, order->columns[0], first - 1) == seam->key; first--) {
        }
    }
    for (unsigned column = 0; seam->count + end - first <= MOST_RUN_ROWS && column < order->width;
         column++) {
        block_read(block, column, first, end - first, seam->columns[column] + seam->count);
    }
    seam->count += end - first;
}

static void seam_add_neighbours(Seam *seam, const Ascent *ascent, size_t place) {
    const Stretch *others = ascent->stretches.items;
    for (size_t index = place; index > 0 && others[index - 1].last == seam->key; index--) {
        seam_add_block(seam, &ascent->order, others[index - 1].block);
    }
    for (size_t index = place; index < ascent->stretches.count && others[index].first == seam->key;
         index++) {
        seam_add_block(seam, &ascent->order, others[index].block);
    }
}

/* Compares the batch's run from `first` up to `end` with what its neighbours have of that run.
 * Gives false if the whole is too long. */
static bool close_seam(const Arrival *arrival, size_t place, size_t first, size_t end) {
    Ascent *ascent = arrival->ascent;
    unsigned width = ascent->order.width;
    Seam seam;
    seam.key = arrival->keys[first];
    seam.count = 0;
    for (size_t column = 0; column < width; column++) {
        seam.columns[column] = ascent->seam + column * MOST_RUN_ROWS;
    }
    seam_add_neighbours(&seam, ascent, place);
    Batch run = {seam.columns, width, seam.count + end - first};
    if (seam.count == 0 || run.count > MOST_RUN_ROWS) {
        return seam.count == 0;
    }
    for (unsigned column = 0; column < width; column++) {
        memcpy(seam.columns[column] + seam.count, arrival->batch->columns[column] + first,
               (end - first) * sizeof(Value));
    }
    RowSet fresh = row_set_all(run.count);
    bool fits = runs_drop_repeats(&ascent->order, &run, &fresh);
    for (size_t row = first; row < end; row++) {
        if (!row_set_has(&fresh, seam.count + row - first)) {
            row_set_remove(arrival->fresh, row);
        }
    }
    return fits;
}

static bool close_seams(const Arrival *arrival, size_t place) {
    size_t count = arrival->batch->count;
    size_t end = end_of_first_run(arrival);
    return close_seam(arrival, place, 0, end) &&
           (end == count || close_seam(arrival, place, start_of_last_run(arrival), count));
}

static void forget_earliest(Ascent *ascent) {
    Stretch *stretches = ascent->stretches.items;
    ascent->has_forgotten = true;
    ascent->floor = stretches[REMEMBERED_STRETCHES - 1].last;
    for (size_t index = 0; index < REMEMBERED_STRETCHES; index++) {
        free_block(ascent, stretches[index].block);
    }
    ascent->stretches.count -= REMEMBERED_STRETCHES;
    memmove(stretches, stretches + REMEMBERED_STRETCHES,
            ascent->stretches.count * sizeof *stretches);
}

/* Takes the stretch's block. */
static Status insert(Ascent *ascent, size_t place, Stretch *stretch) {
    TRY(VECTOR_RESERVE(ascent->context->memory, &ascent->stretches, ascent->stretches.count + 1));
    Stretch *at = ascent->stretches.items + place;
    memmove(at + 1, at, (ascent->stretches.count++ - place) * sizeof *at);
    *at = *stretch;
    stretch->block = NULL;
    if (ascent->kind == ASCENT_OF_ENDS &&
        ascent->stretches.count == (size_t)2 * REMEMBERED_STRETCHES) {
        forget_earliest(ascent);
    }
    return STATUS_OK;
}

static Status place_stretch(const Arrival *arrival, Stretch *stretch, bool *fits) {
    Ascent *ascent = arrival->ascent;
    size_t place = 0;
    size_t fresh_count = row_set_size(arrival->fresh);
    *fits = find_place(ascent, stretch, &place) && close_seams(arrival, place);
    if (!*fits) {
        return STATUS_OK;
    }
    /* A block of ends may keep its repeats, since nothing reads it as rows. */
    if (ascent->kind == ASCENT_OF_ROWS && row_set_size(arrival->fresh) < fresh_count) {
        TRY(make_stretch(arrival, stretch));
    }
    ascent->row_count += row_set_size(arrival->fresh);
    return stretch->block ? insert(ascent, place, stretch) : STATUS_OK;
}

Status ascent_add(Ascent *ascent, unsigned worker, const Batch *batch, RowSet *fresh, bool *fits) {
    *fresh = row_set_all(batch->count);
    *fits = runs_drop_repeats(&ascent->order, batch, fresh);
    if (!*fits) {
        return STATUS_OK;
    }
    Arrival arrival = {ascent, &ascent->workers[worker], batch,
                       batch->columns[ascent->order.columns[0]], fresh};
    Stretch stretch;
    TRY(make_stretch(&arrival, &stretch));
    lock_take(&ascent->lock);
    Status status = place_stretch(&arrival, &stretch, fits);
    lock_release(&ascent->lock);
    free_block(ascent, stretch.block);
    return status;
}
