#include "eval/table/reader.h"

#include <math.h>

#include "eval/table/slots.h"

enum { STACK_COLUMNS = 4, BATCHES_TO_A_POLL = 64, ROWS_IN_TASK = 8 * BATCH_ROWS };

/* Room for a batch; it is on the stack unless the rows are long. */
typedef struct {
    Value *columns[MAX_TABLE_WIDTH];
    Value *allocated;
    Value values[STACK_COLUMNS * BATCH_ROWS];
} Room;

static Status room_open(Room *room, Memory *memory, unsigned width) {
    Value *values = room->values;
    room->allocated = NULL;
    if (width > STACK_COLUMNS) {
        values = room->allocated = memory_allocate(memory, width, BATCH_ROWS * sizeof(Value));
        TRY_ALLOCATE(values);
    }
    for (size_t column = 0; column < width; column++) {
        room->columns[column] = values + column * BATCH_ROWS;
    }
    return STATUS_OK;
}

Status scan_visit(Context *context, const Scan *scan, unsigned width, BatchVisit visit,
                  void *data) {
    Room room;
    Status status = room_open(&room, context->memory, width);
    bool done = false;
    size_t position = 0;
    for (size_t turn = 1; status == STATUS_OK && !done && position < scan->extent; turn++) {
        size_t count = scan_read(scan, &position, scan->extent, room.columns);
        if (count > 0) {
            status = visit(data, &(Batch){room.columns, width, count}, &done);
        }
        if (status == STATUS_OK && turn % BATCHES_TO_A_POLL == 0) {
            status = context_poll(context);
        }
    }
    memory_free(context->memory, room.allocated);
    return status;
}

typedef struct {
    Context *context;
    const Scan *scan;
    unsigned width;
    size_t task_count;
    SharedVisit visit;
    void *data;
} SharedScan;

static Status visit_share(void *data, size_t task, unsigned worker) {
    const SharedScan *sharing = data;
    Room room;
    Status status = room_open(&room, sharing->context->memory, sharing->width);
    size_t position = sharing->scan->extent * task / sharing->task_count;
    size_t end = sharing->scan->extent * (task + 1) / sharing->task_count;
    Batch batch = {room.columns, sharing->width, 0};
    while (status == STATUS_OK &&
           (batch.count = scan_read(sharing->scan, &position, end, room.columns)) > 0) {
        status = sharing->visit(sharing->data, worker, &batch);
    }
    memory_free(sharing->context->memory, room.allocated);
    return status == STATUS_OK && task > 0 ? context_poll(sharing->context) : status;
}

Status scan_share(Context *context, const Scan *scan, unsigned width, SharedVisit visit,
                  void *data) {
    SharedScan sharing = {context, scan, width, scan->row_count / ROWS_IN_TASK + 1, visit, data};
    return workers_run(context->workers, sharing.task_count, visit_share, &sharing);
}

static Status append_batch(void *rows, const Batch *batch, bool *done) {
    *done = false;
    return rows_append(rows, batch);
}

static size_t random_below(size_t bound, size_t turn) {
    return (hash_finish(hash_step(hash_step(1, (Value)turn), 0)) >> 16) % bound;
}

/* The distance to the next of some points that are spread at random, in mean distances. */
static double random_gap(size_t turn) {
    const size_t steps = (size_t)1 << 40;
    return -log((double)(random_below(steps, turn) + 1) / (double)steps);
}

/* Takes one row from each of about `wanted` windows, which are as long as the mean gap between
 * rows. Evenly spaced ones would never meet two rows of one cluster. */
static Status sample_windows(const Scan *scan, size_t wanted, Room *room, Rows *sample) {
    size_t length = (scan->extent + scan->row_count - 1) / scan->row_count;
    size_t window_count = (scan->extent + length - 1) / length;
    double mean_gap = (double)window_count / (double)wanted;
    double point = 0;
    for (size_t turn = 0, previous = SIZE_MAX;; turn += 2) {
        point += mean_gap * random_gap(turn);
        size_t window = (size_t)point;
        if (window >= window_count) {
            return STATUS_OK;
        }
        if (window == previous) {
            continue;
        }
        previous = window;
        size_t position = window * length;
        size_t end = MIN(position + length, scan->extent);
        size_t count = scan_read(scan, &position, end, room->columns);
        if (count > 0) {
            size_t chosen = random_below(count, turn + 1);
            Value row[MAX_TABLE_WIDTH];
            for (unsigned column = 0; column < sample->width; column++) {
                row[column] = room->columns[column][chosen];
            }
            TRY(rows_append_row(sample, row));
        }
    }
}

Status scan_sample(Context *context, const Scan *scan, size_t wanted, Rows *sample) {
    if (scan->row_count <= wanted) {
        return scan_visit(context, scan, sample->width, append_batch, sample);
    }
    Room room;
    TRY(room_open(&room, context->memory, sample->width));
    Status status = sample_windows(scan, wanted, &room, sample);
    memory_free(context->memory, room.allocated);
    return status;
}
