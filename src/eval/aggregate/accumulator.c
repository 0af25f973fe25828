#include "eval/aggregate/accumulator.h"

#include "eval/join/inline_number.h"

Accumulator accumulator_empty(AggregateKind kind) {
    return (Accumulator){.extreme = kind == AGGREGATE_MIN ? VALUE_SUPREMUM : VALUE_INFIMUM};
}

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

void accumulator_add(Accumulator *accumulator, AggregateKind kind, const Store *store,
                     Value weight) {
    if (kind == AGGREGATE_COUNT) {
        accumulator->total++;
    } else if (aggregate_is_extreme(kind)) {
        if (weight != TUPLE_PADDING &&
            extreme_order(kind, store, weight, accumulator->extreme) < 0) {
            accumulator->extreme = weight;
        }
    } else if (value_is_number(weight)) {
        Number number = value_is_small(weight) ? (Number){value_to_small(weight), 0}
                                               : value_number(store, weight);
        if (kind == AGGREGATE_SUM || number.mantissa > 0) {
            add_scaled(accumulator, number.mantissa, number.scale);
        }
    }
}

void accumulators_add(Accumulator *accumulators, const Value *groups, AggregateKind kind,
                      const Store *store, const Value *weights, size_t count) {
    for (size_t row = 0; row < count; row++) {
        Accumulator *accumulator = &accumulators[value_to_small(groups[row])];
        Number weight;
        if (kind == AGGREGATE_COUNT) {
            accumulator->total++;
        } else if (kind == AGGREGATE_SUM && inline_number_read(weights[row], &weight) &&
                   weight.scale <= accumulator->scale) {
            WideInteger amount = (WideInteger)weight.mantissa *
                                 number_power_of_ten(accumulator->scale - weight.scale);
            accumulator->overflowed |=
                __builtin_add_overflow(accumulator->total, amount, &accumulator->total);
        } else {
            accumulator_add(accumulator, kind, store, weights[row]);
        }
    }
}

void accumulator_merge(Accumulator *accumulator, AggregateKind kind, const Store *store,
                       const Accumulator *other) {
    if (aggregate_is_extreme(kind)) {
        accumulator_add(accumulator, kind, store, other->extreme);
    } else {
        add_scaled(accumulator, other->total, other->scale);
        accumulator->overflowed |= other->overflowed;
    }
}

Status accumulator_value(const Accumulator *accumulator, AggregateKind kind, Store *store,
                         Value *value) {
    if (aggregate_is_extreme(kind)) {
        *value = accumulator->extreme;
        return STATUS_OK;
    }
    Number total;
    if (accumulator->overflowed ||
        !number_from_wide(accumulator->total, (int)accumulator->scale, &total)) {
        return STATUS_DATA;
    }
    return store_number(store, total, value);
}
