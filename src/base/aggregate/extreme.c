/* #min and #max, in term order. Of no tuples they are #sup and #inf. */
#include "base/aggregate/aggregate.h"

static void keep_least(Accumulator *accumulator, const Store *store, const Accumulator *other) {
    if (other->extreme != TUPLE_PADDING &&
        value_compare(store, other->extreme, accumulator->extreme) < 0) {
        accumulator->extreme = other->extreme;
    }
}

static void add_least(Accumulator *accumulators, const Value *groups, const Store *store,
                      const Value *weights, size_t count) {
    for (size_t row = 0; row < count; row++) {
        keep_least(&accumulators[value_to_small(groups[row])], store,
                   &(Accumulator){.extreme = weights[row]});
    }
}

static void keep_greatest(Accumulator *accumulator, const Store *store, const Accumulator *other) {
    if (other->extreme != TUPLE_PADDING &&
        value_compare(store, other->extreme, accumulator->extreme) > 0) {
        accumulator->extreme = other->extreme;
    }
}

static void add_greatest(Accumulator *accumulators, const Value *groups, const Store *store,
                         const Value *weights, size_t count) {
    for (size_t row = 0; row < count; row++) {
        keep_greatest(&accumulators[value_to_small(groups[row])], store,
                      &(Accumulator){.extreme = weights[row]});
    }
}

static Status extreme_value(const Accumulator *accumulator, Store *store, Value *value) {
    (void)store;
    *value = accumulator->extreme;
    return STATUS_OK;
}

const AggregateDefinition MIN_AGGREGATE = {
    .spelling = "#min",
    .stem = "min",
    .weights = WEIGHTS_COMPARED,
    .prefers_least = true,
    .empty = {.extreme = VALUE_SUPREMUM},
    .add = add_least,
    .merge = keep_least,
    .value = extreme_value,
};

const AggregateDefinition MAX_AGGREGATE = {
    .spelling = "#max",
    .stem = "max",
    .weights = WEIGHTS_COMPARED,
    .empty = {.extreme = VALUE_INFIMUM},
    .add = add_greatest,
    .merge = keep_greatest,
    .value = extreme_value,
};
