/* #median: the middle number, or exactly halfway between the two in the middle. */
#include "base/aggregate/aggregate.h"

/* The sum of two large numbers may not fit although their mean does; their difference then does. */
static bool halfway(Number low, Number high, Number *mean) {
    const Number half = {5, 1};
    Number part;
    return (number_add(low, high, &part) && number_multiply(part, half, mean)) ||
           (number_subtract(high, low, &part) && number_multiply(part, half, &part) &&
            number_add(low, part, mean));
}

static Status median_of(Store *store, const Value *numbers, size_t count, Value *value) {
    assert(count > 0);
    Number median;
    if (!halfway(value_number(store, numbers[(count - 1) / 2]),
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
