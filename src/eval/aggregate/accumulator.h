/* The running value of an aggregate. Sums are exact whatever the order of their terms. */
#pragma once

#include "analyze/program.h"
#include "base/value/number.h"

typedef struct {
    WideInteger total; /* in units of 10^-scale */
    Value extreme;
    unsigned scale;
    bool overflowed;
} Accumulator;

Accumulator accumulator_empty(AggregateKind kind);

/* Takes in one tuple by its weight. Sums skip weights that are no numbers. */
void accumulator_add(Accumulator *accumulator, AggregateKind kind, const Store *store,
                     Value weight);

/* Takes in a batch; `groups` are small integers that pick each weight's accumulator. */
void accumulators_add(Accumulator *accumulators, const Value *groups, AggregateKind kind,
                      const Store *store, const Value *weights, size_t count);
void accumulator_merge(Accumulator *accumulator, AggregateKind kind, const Store *store,
                       const Accumulator *other);

/* STATUS_DATA, with no message, if a sum does not fit. */
MUST_CHECK Status accumulator_value(const Accumulator *accumulator, AggregateKind kind,
                                    Store *store, Value *value);

static inline bool aggregate_is_extreme(AggregateKind kind) {
    return kind == AGGREGATE_MIN || kind == AGGREGATE_MAX;
}

/* Negative where `left` beats `right` as the value of a #min or #max. */
static inline int extreme_order(AggregateKind kind, const Store *store, Value left, Value right) {
    return kind == AGGREGATE_MIN ? value_compare(store, left, right)
                                 : value_compare(store, right, left);
}
