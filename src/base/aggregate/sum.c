/* #count, #sum and #sum+. Totals are exact whatever the order of their terms, and a sum skips the
 * weights that are no numbers. */
#include <glib.h>

#include "base/aggregate/aggregate.h"
#include "base/rows/vectorised.h"
#include "base/value/inline_number.h"
#include "base/value/lane_number.h"
#include "base/value/long_number.h"

enum { LIMBS_IN_TOTAL = 4 };

static LongNumber long_total(const Accumulator *accumulator) {
    LongNumber total = long_number_from((Number){accumulator->total, accumulator->scale});
    LongNumber carried = {.scale = (int)accumulator->scale, .count = LIMBS_IN_TOTAL + CARRY_COUNT};
    for (unsigned i = 0; i < CARRY_COUNT; i++) {
        carried.is_negative |= accumulator->carries[i] < 0;
        carried.limbs[LIMBS_IN_TOTAL + i] = (uint32_t)ABS(accumulator->carries[i]);
    }
    long_number_trim(&carried);
    long_number_add(&total, &carried);
    return total;
}

G_GNUC_NO_INLINE static void add_long(Accumulator *accumulator, const Accumulator *other) {
    LongNumber sum = long_total(accumulator);
    LongNumber amount = long_total(other);
    long_number_add(&sum, &amount);
    assert(sum.count <= LIMBS_IN_TOTAL + CARRY_COUNT);
    *accumulator =
        (Accumulator){.scale = (unsigned)sum.scale, .has_carries = sum.count > LIMBS_IN_TOTAL};
    for (unsigned place = sum.count; place-- > 0;) {
        int32_t limb = (int32_t)sum.limbs[place] * (sum.is_negative ? -1 : 1);
        if (place >= LIMBS_IN_TOTAL) {
            accumulator->carries[place - LIMBS_IN_TOTAL] = limb;
        } else {
            accumulator->total = accumulator->total * LIMB_BASE + limb;
        }
    }
}

/* Gives false, and changes nothing, where 128 bits are too few. */
static bool add_wide(Accumulator *accumulator, WideInteger amount, unsigned scale) {
    WideInteger total = accumulator->total;
    if (scale > accumulator->scale &&
        (accumulator->has_carries || !wide_shift(&total, scale - accumulator->scale))) {
        return false;
    }
    if ((scale < accumulator->scale && !wide_shift(&amount, accumulator->scale - scale)) ||
        __builtin_add_overflow(total, amount, &total)) {
        return false;
    }
    accumulator->total = total;
    accumulator->scale = MAX(accumulator->scale, scale);
    return true;
}

G_GNUC_NO_INLINE static void add_any_weight(Accumulator *accumulator, const Store *store,
                                            Value weight) {
    Number number = value_is_number(weight) ? value_number(store, weight) : (Number){0, 0};
    if (!add_wide(accumulator, number.mantissa, number.scale)) {
        add_long(accumulator, &(Accumulator){number.mantissa, .scale = number.scale});
    }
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
        ShortNumber weight;
        bool is_inline = inline_number_read(weights[row], &weight);
        unsigned shift = accumulator->scale - weight.scale; /* wraps where the weight is finer */
        WideInteger total;
        if (is_inline && shift <= SHORT_DIGITS &&
            !__builtin_add_overflow(accumulator->total,
                                    (WideInteger)weight.mantissa * short_power_of_ten(shift),
                                    &total)) {
            accumulator->total = total;
        } else {
            add_any_weight(accumulator, store, weights[row]);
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

static bool ones_in_units(const Value *weights, size_t count, WeightUnits *amounts) {
    (void)weights;
    assert(amounts->scale == 0);
    for (size_t row = 0; row < count; row++) {
        amounts->units[row] = 1;
    }
    return true;
}

VECTORISED bool read_integers(const Value *weights, size_t count, int64_t *restrict units) {
    Value tags = 0;
    for (size_t row = 0; row < count; row++) {
        tags |= weights[row];
        units[row] = value_to_small(weights[row]);
    }
    return value_is_small(tags);
}

VECTORISED bool read_at_scale(const Value *weights, size_t count, WeightUnits *restrict amounts) {
    int64_t scale = amounts->scale;
    uint64_t sizes = 0;
    int64_t misfit = 0;
    for (size_t row = 0; row < count; row++) {
        LaneNumber weight = lane_number_read(weights[row]);
        sizes |= lane_size(weight.mantissa);
        weight = lane_number_at(weight, scale);
        misfit |= weight.misfit;
        amounts->units[row] = weight.mantissa;
    }
    return misfit == 0 && lane_size_bits(sizes) <= SHIFTABLE_BITS;
}

/* Reads whatever lanes cannot, and finds the scale. */
static bool read_row_by_row(const Value *weights, size_t count, WeightUnits *amounts) {
    bool fits = true;
    for (size_t row = 0; fits && row < count; row++) {
        ShortNumber weight;
        fits = inline_number_read(weights[row], &weight);
        amounts->scale = MAX(amounts->scale, weight.scale);
    }
    for (size_t row = 0; fits && row < count; row++) {
        ShortNumber weight;
        fits = inline_number_read(weights[row], &weight) &&
               !__builtin_mul_overflow(weight.mantissa,
                                       short_power_of_ten(amounts->scale - weight.scale),
                                       &amounts->units[row]);
    }
    return fits;
}

static bool weights_in_units(const Value *weights, size_t count, WeightUnits *amounts) {
    bool are_read = amounts->scale == 0 ? read_integers(weights, count, amounts->units)
                                        : read_at_scale(weights, count, amounts);
    return are_read || read_row_by_row(weights, count, amounts);
}

static bool positive_weights_in_units(const Value *weights, size_t count, WeightUnits *amounts) {
    bool fits = weights_in_units(weights, count, amounts);
    for (size_t row = 0; fits && row < count; row++) {
        amounts->units[row] = MAX(amounts->units[row], 0);
    }
    return fits;
}

static void merge_totals(Accumulator *accumulator, const Store *store, const Accumulator *other) {
    (void)store;
    if (other->has_carries || !add_wide(accumulator, other->total, other->scale)) {
        add_long(accumulator, other);
    }
}

bool accumulator_total(const Accumulator *accumulator, Number *total) {
    if (!accumulator->has_carries) {
        return number_from_wide(accumulator->total, (int)accumulator->scale, total);
    }
    LongNumber sum = long_total(accumulator);
    return long_number_narrow(&sum, total);
}

static Status total_value(const Accumulator *accumulator, Store *store, Value *value) {
    if (!accumulator->has_carries && accumulator->scale == 0 &&
        accumulator->total >= VALUE_SMALL_MIN && accumulator->total <= VALUE_SMALL_MAX) {
        *value = value_from_small((int64_t)accumulator->total);
        return STATUS_OK;
    }
    Number total;
    return accumulator_total(accumulator, &total) ? store_number(store, total, value) : STATUS_DATA;
}

const AggregateDefinition SET_AGGREGATE = {
    .spelling = "{",
    .stem = "count",
    .weights = WEIGHTS_IGNORED,
    .add = add_ones,
    .in_units = ones_in_units,
    .merge = merge_totals,
    .value = total_value,
};

const AggregateDefinition COUNT_AGGREGATE = {
    .spelling = "#count",
    .stem = "count",
    .weights = WEIGHTS_IGNORED,
    .add = add_ones,
    .in_units = ones_in_units,
    .merge = merge_totals,
    .value = total_value,
};

const AggregateDefinition SUM_AGGREGATE = {
    .spelling = "#sum",
    .stem = "sum",
    .weights = WEIGHTS_SUMMED,
    .add = add_weights,
    .in_units = weights_in_units,
    .merge = merge_totals,
    .value = total_value,
};

const AggregateDefinition SUM_PLUS_AGGREGATE = {
    .spelling = "#sum+",
    .stem = "sumplus",
    .weights = WEIGHTS_SUMMED,
    .add = add_positive_weights,
    .in_units = positive_weights_in_units,
    .merge = merge_totals,
    .value = total_value,
};
