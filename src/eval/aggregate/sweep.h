/* Gives each group the value of its window, in one walk along the sorted groups and elements. */
#pragma once

#include "base/rows/rows.h"
#include "eval/aggregate/stretches.h"
#include "eval/aggregate/window.h"

/* Both lists start with the window's ordered columns, and are sorted. */
typedef struct {
    Context *context;
    AggregateKind kind;
    const Window *window;
    const Rows *groups;   /* then the group's number */
    const Rows *elements; /* then the weight, unless they are counted */
    Value *totals;        /* by group */
} Sweep;

/* Whether the terms of every edge ascend along the elements of each key, as those of the first do.
 * Only then is a window one stretch. */
bool sweep_is_possible(const Sweep *sweep);

/* Sets the totals of the listed groups. STATUS_DATA, with no message, if one does not fit. */
MUST_CHECK Status sweep_run(const Sweep *sweep);
