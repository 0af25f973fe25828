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

/* Both lists start with the columns of the window's ties, and are sorted. */
typedef struct {
    Context *context;
    AggregateKind kind;
    const Window *window;
    const Rows *groups;   /* with the window's outputs */
    const Rows *elements; /* then the weight, unless they are counted */
    WindowSink sink;
} Sweep;

/* Whether the terms of every edge ascend along the elements of each key, as those of the first do.
 * Only then is a window one stretch. */
bool sweep_is_possible(const Sweep *sweep);

/* Hands each listed group to the sink once, on all threads. */
MUST_CHECK Status sweep_run(const Sweep *sweep);
