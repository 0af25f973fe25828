/* #median: the middle number, or exactly halfway between the two in the middle. */
#include "base/aggregate/aggregate.h"

static Status median_of(Store *store, const Value *numbers, size_t count, Value *value) {
    assert(count > 0);
    Number median;
    if (!number_mean(value_number(store, numbers[(count - 1) / 2]),
                     value_number(store, numbers[count / 2]), &median)) {
        return STATUS_DATA;
    }
    return store_number(store, median, value);
}

const AggregateDefinition MEDIAN_AGGREGATE = {
    .spelling = "#median",
    .stem = "median",
    .weights = WEIGHTS_SORTED,
    .of_sorted = median_of,
};
