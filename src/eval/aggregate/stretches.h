/* The value of an aggregate over any stretch of a list of weights, in logarithmic time. */
#pragma once

#include "base/aggregate/aggregate.h"
#include "base/context.h"

/* Enough for 2^40 weights. */
enum { MOST_STRETCH_LEVELS = 10 };

/* The rows from `first` up to, but without, `end`. */
typedef struct {
    size_t first, end;
} RowStretch;

typedef struct {
    Context *context;
    AggregateKind kind;
    const Value *weights; /* unused for a count */
    /* An accumulator for each whole block of weights, then for each block of those, and so on. */
    Accumulator *levels[MOST_STRETCH_LEVELS];
} Stretches;

/* Fills in the levels, for `count` weights. Clear them even after a failure. */
MUST_CHECK Status stretches_build(Stretches *stretches, size_t count);
void stretches_clear(Stretches *stretches);

/* Takes the stretch into the accumulator. Any thread may call it. */
void stretches_add(const Stretches *stretches, RowStretch stretch, Accumulator *accumulator);
