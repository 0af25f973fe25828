/* Groups whose value has improved, waiting to be shown to the rules. The best come out first. */
#pragma once

#include "analyze/monotone/trends.h"
#include "base/context.h"

/* Start one with its first three fields. A row is a group and then its value. */
typedef struct {
    Context *context;
    Trend trend;
    unsigned width;
    VECTOR(Value) heap; /* one row after another */
} BestQueue;

/* Whether `first` has moved further than `second`. */
static inline bool is_better(const Store *store, Trend trend, Value first, Value second) {
    int order = value_is_small(first | second) ? (first > second) - (first < second)
                                               : value_compare(store, first, second);
    return trend == TREND_FALLING ? order < 0 : order > 0;
}

static inline size_t queue_size(const BestQueue *queue) {
    return queue->heap.count / queue->width;
}

MUST_CHECK Status queue_add(BestQueue *queue, const Batch *batch);

/* Moves the best `count` rows, of which there must be so many, to the columns. */
void queue_take(BestQueue *queue, size_t count, Value *const *columns);

void queue_free(BestQueue *queue);
