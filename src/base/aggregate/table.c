/* Every aggregate function. A new one is a file beside this and a row here. */
#include <assert.h>
#include <glib.h>

#include "base/aggregate/aggregate.h"

extern const AggregateDefinition SET_AGGREGATE, COUNT_AGGREGATE, SUM_AGGREGATE, SUM_PLUS_AGGREGATE,
    MIN_AGGREGATE, MAX_AGGREGATE, MEDIAN_AGGREGATE;

// clang-format off
static const AggregateDefinition *const AGGREGATES[] = {
    [AGGREGATE_SET] = &SET_AGGREGATE,
    [AGGREGATE_COUNT] = &COUNT_AGGREGATE,
    [AGGREGATE_SUM] = &SUM_AGGREGATE,
    [AGGREGATE_MAX] = &MAX_AGGREGATE,
    [NAMED_AGGREGATE_COUNT] = &SUM_PLUS_AGGREGATE,
    &MIN_AGGREGATE,
    &MEDIAN_AGGREGATE,
};
// clang-format on

unsigned aggregate_count(void) {
    return G_N_ELEMENTS(AGGREGATES);
}

const AggregateDefinition *aggregate_definition(AggregateKind kind) {
    assert(kind < G_N_ELEMENTS(AGGREGATES) && AGGREGATES[kind]);
    return AGGREGATES[kind];
}
