/* #count, #sum and #sum+. Totals are exact whatever the order of their terms, and a sum skips the
 * weights that are no numbers. */
#include "base/aggregate/aggregate.h"
#include "base/value/inline_number.h"

static void add_scaled(Accumulator *accumulator, WideInteger amount, unsigned scale) {
    if (scale > accumulator->scale) {
        accumulator->overflowed |= __builtin_mul_overflow(
            accumulator->total, number_power_of_ten(scale - accumulator->scale),
            &accumulator->total);
        accumulator->scale = scale;
    } else if (scale < accumulator->scale) {
        accumulator->overflowed |= __builtin_mul_overflow(
            amount, number_power_of_ten(accumulator->scale - scale), &amount);
    }
    accumulator->overflowed |=
        __builtin_add_overflow(accumulator->total, amount, &accumulator->total);
}

static void add_ones(Accumulator *accumulators, const Value *groups, const Store *store,
                     const Value *weights, size_t count) {
    (void)store;
    (void)weights;
    for (size_t row = 0; row < count; row++) {
        accumulators[value_to_small(groups[row])].total++;
    }
}

static void add_weights(Accumulator *accumulators, const Value *groups, const Store *store,
                        const Value *weights, size_t count) {
    for (size_t row = 0; row < count; row++) {
        Accumulator *accumulator = &accumulators[value_to_small(groups[row])];
        Number weight;
        if (inline_number_read(weights[row], &weight) && weight.scale <= accumulator->scale) {
            WideInteger amount = (WideInteger)weight.mantissa *
                                 number_power_of_ten(accumulator->scale - weight.scale);
            accumulator->overflowed |=
                __builtin_add_overflow(accumulator->total, amount, &accumulator->total);
        } else if (value_is_number(weights[row])) {
            weight = value_number(store, weights[row]);
            add_scaled(accumulator, weight.mantissa, weight.scale);
        }
    }
}

static void add_positive_weights(Accumulator *accumulators, const Value *groups, const Store *store,
                                 const Value *weights, size_t count) {
    for (size_t row = 0; row < count; row++) {
        if (value_is_number(weights[row]) && value_number(store, weights[row]).mantissa > 0) {
            add_weights(accumulators, &groups[row], store, &weights[row], 1);
        }
    }
}

static void merge_totals(Accumulator *accumulator, const Store *store, const Accumulator *other) {
    (void)store;
    add_scaled(accumulator, other->total, other->scale);
    accumulator->overflowed |= other->overflowed;
}

static Status total_value(const Accumulator *accumulator, Store *store, Value *value) {
    Number total;
    if (accumulator->overflowed ||
        !number_from_wide(accumulator->total, (int)accumulator->scale, &total)) {
        return STATUS_DATA;
    }
    return store_number(store, total, value);
}

const AggregateDefinition SET_AGGREGATE = {
    .spelling = "{",
    .stem = "count",
    .weights = WEIGHTS_IGNORED,
    .add = add_ones,
    .merge = merge_totals,
    .value = total_value,
};

const AggregateDefinition COUNT_AGGREGATE = {
    .spelling = "#count",
    .stem = "count",
    .weights = WEIGHTS_IGNORED,
    .add = add_ones,
    .merge = merge_totals,
    .value = total_value,
};

const AggregateDefinition SUM_AGGREGATE = {
    .spelling = "#sum",
    .stem = "sum",
    .weights = WEIGHTS_SUMMED,
    .add = add_weights,
    .merge = merge_totals,
    .value = total_value,
};

const AggregateDefinition SUM_PLUS_AGGREGATE = {
    .spelling = "#sum+",
    .stem = "sumplus",
    .weights = WEIGHTS_SUMMED,
    .add = add_positive_weights,
    .merge = merge_totals,
    .value = total_value,
};
