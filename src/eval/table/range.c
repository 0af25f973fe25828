#include "eval/table/range.h"

#include "base/rows/vectorised.h"

/* Ranges stay this close to zero, so that arithmetic on them cannot overflow. */
#define FARTHEST ((Value)1 << 61)

VECTORISED void add_values(Span *span, const Value *values, size_t count) {
    Span sum = *span;
    Value sample = sum.low <= sum.high ? sum.low : values[0];
    for (size_t row = 0; row < count; row++) {
        sum.low = MIN(sum.low, values[row]);
        sum.high = MAX(sum.high, values[row]);
        sum.differences |= (uint64_t)(values[row] ^ sample);
    }
    *span = sum;
}

void span_add(Span *span, const Value *values, size_t count) {
    if (count > 0) {
        add_values(span, values, values_are_one(values, count) ? 1 : count);
    }
}

void span_join(Span *span, Span other) {
    if (other.low <= other.high) {
        span_add(span, (Value[]){other.low, other.high}, 2);
        span->differences |= other.differences;
    }
}

/* The step between neighbours of the same kind as `value`. */
static uint64_t natural_step(Value value) {
    if (value_is_small(value)) {
        return 2;
    }
    bool short_tag = value_is_string(value) || value_is_compound(value);
    return (uint64_t)1 << (short_tag ? VALUE_TAG_BITS : VALUE_LONG_TAG_BITS);
}

Range range_over(Span span) {
    if (span.low < -FARTHEST || span.high > FARTHEST) {
        return (Range){.extent = RANGE_ENDLESS};
    }
    unsigned shift = (unsigned)__builtin_ctzll(span.differences | natural_step(span.low));
    size_t extent = ((size_t)(span.high - span.low) >> shift) + 1;
    return (Range){.low = span.low, .extent = MIN(extent, RANGE_ENDLESS), .shift = shift};
}

/* Most values count up from zero, so a range that does not reach below zero gets no room there. */
static Range add_room(Range range, size_t below, size_t above) {
    if (range.extent >= RANGE_ENDLESS) {
        return range;
    }
    if (range.low >= 0) {
        below = MIN(below, (size_t)range.low >> range.shift);
    }
    range.low -= (Value)(below << range.shift);
    range.extent = MIN(range.extent + below + above, RANGE_ENDLESS);
    return range;
}

Range range_loosen(Range range) {
    return add_room(range, range.extent / 8, range.extent / 8);
}

static bool range_holds(Range range, Span span) {
    return range_ordinal(range, span.low) < range.extent &&
           range_ordinal(range, span.high) < range.extent &&
           (span.differences & (((uint64_t)1 << range.shift) - 1)) == 0;
}

Range range_widen(Range range, Span span) {
    /* Its room may reach past FARTHEST, where range_over would not give it again. */
    if (range_holds(range, span)) {
        return range;
    }
    Value ends[] = {range.low, range_value(range, range.extent - 1)};
    Span both = span;
    span_add(&both, ends, 2);
    both.differences |= (uint64_t)1 << range.shift;
    size_t room = range.extent;
    return add_room(range_over(both), span.low < ends[0] ? room : 0,
                    span.high > ends[1] ? room - 1 : 0);
}
