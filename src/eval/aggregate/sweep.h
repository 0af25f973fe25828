/* Gives each group the value of its window, in one walk along the sorted groups and elements. */
#pragma once

#include "base/rows/rows.h"
#include "eval/aggregate/stretches.h"
#include "eval/aggregate/window.h"

/* Takes groups, by their arguments, each with the total of its window. */
typedef struct {
    Status (*take)(void *data, unsigned worker, const Batch *groups, const Accumulator *totals);
    void *data;
} WindowSink;

/* Both lists start with the columns of the window's ties, and are sorted within their keys. */
typedef struct {
    Context *context;
    AggregateKind kind;
    const Window *window;
    const Rows *groups;   /* with the window's outputs */
    const Rows *elements; /* then the weight, unless they are counted */
    WindowSink sink;
} Sweep;

/* NULL for a count. */
static inline const Value *sweep_weights(const Sweep *sweep) {
    bool has_weights =
        sweep->elements->count > 0 && aggregate_weights(sweep->kind) != WEIGHTS_IGNORED;
    return has_weights ? sweep->elements->columns[ties_width(&sweep->window->ties)] : NULL;
}

/* It is with up to two edges, and with more if their terms ascend together among the elements. */
bool sweep_is_possible(const Sweep *sweep);

/* Hands each listed group to the sink once, on all threads. */
MUST_CHECK Status sweep_run(const Sweep *sweep);
