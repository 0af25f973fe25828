#include "eval/monotone/queue.h"

/* The children of a row lie side by side, so that a level of the heap costs one miss in the cache.
 */
enum { CHILD_COUNT = 4 };

static Value *row_at(const BestQueue *queue, size_t place) {
    return queue->heap.items + place * queue->width;
}

static Value value_at(const BestQueue *queue, size_t place) {
    return row_at(queue, place)[queue->width - 1];
}

static bool precedes(const BestQueue *queue, Value first, Value second) {
    return is_better(queue->context->store, queue->trend, first, second);
}

static void move_row(const BestQueue *queue, size_t from, size_t to) {
    for (unsigned column = 0; column < queue->width; column++) {
        row_at(queue, to)[column] = row_at(queue, from)[column];
    }
}

Status queue_add(BestQueue *queue, const Batch *batch) {
    assert(batch->width == queue->width);
    size_t first = queue_size(queue);
    TRY(VECTOR_RESERVE(queue->context->memory, &queue->heap,
                       (first + batch->count) * queue->width));
    for (size_t row = 0; row < batch->count; row++) {
        Value value = batch->columns[queue->width - 1][row];
        size_t place = first + row;
        while (place > 0 && precedes(queue, value, value_at(queue, (place - 1) / CHILD_COUNT))) {
            move_row(queue, (place - 1) / CHILD_COUNT, place);
            place = (place - 1) / CHILD_COUNT;
        }
        for (unsigned column = 0; column < queue->width; column++) {
            row_at(queue, place)[column] = batch->columns[column][row];
        }
    }
    queue->heap.count += batch->count * queue->width;
    return STATUS_OK;
}

/* Fills the top from below, and puts the row at `last`, which has left the heap, into the gap. */
static void close_gap(const BestQueue *queue, size_t last) {
    Value value = value_at(queue, last);
    size_t place = 0;
    for (size_t first = 1; first < last; first = place * CHILD_COUNT + 1) {
        size_t best = first;
        for (size_t child = first + 1; child < MIN(first + CHILD_COUNT, last); child++) {
            best = precedes(queue, value_at(queue, child), value_at(queue, best)) ? child : best;
        }
        if (!precedes(queue, value_at(queue, best), value)) {
            break;
        }
        move_row(queue, best, place);
        place = best;
    }
    move_row(queue, last, place);
}

void queue_take(BestQueue *queue, size_t count, Value *const *columns) {
    size_t size = queue_size(queue);
    assert(count <= size);
    for (size_t row = 0; row < count; row++) {
        for (unsigned column = 0; column < queue->width; column++) {
            columns[column][row] = row_at(queue, 0)[column];
        }
        close_gap(queue, size - row - 1);
    }
    queue->heap.count -= count * queue->width;
}

void queue_free(BestQueue *queue) {
    VECTOR_FREE(queue->context->memory, &queue->heap);
}
