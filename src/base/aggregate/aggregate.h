/* The aggregate functions. Each is defined in a file of this folder and listed in table.c, and all
 * that any stage knows about one stands in its definition. */
#pragma once

#include "base/rows/rows.h"
#include "base/value/number.h"

/* A row of the table. Only those that the compiler makes itself have a name. */
typedef unsigned AggregateKind;

enum {
    AGGREGATE_SET, /* `{ literal : condition; ... }`, which is lowered to a count */
    AGGREGATE_COUNT,
    AGGREGATE_SUM,
    AGGREGATE_MAX,
    NAMED_AGGREGATE_COUNT,
};

/* Fills the places that a tuple lacks beside the longer ones of its aggregate. */
#define TUPLE_PADDING ((Value)0x30f)

/* The value of an aggregate that has none, as the median of no numbers. It passes no guard. */
#define NO_TOTAL ((Value)0x40f)

/* Enough for 10^14 weights of 38 digits, at 38 places. */
enum { CARRY_COUNT = 6 };

/* The running value of an aggregate for one group. The order of the tuples never matters. */
typedef struct {
    WideInteger total; /* in units of 10^-scale */
    union {
        /* What a sum holds beyond its `total`, in units of 10^36, 10^45 and so on of those. */
        int32_t carries[CARRY_COUNT];
        Value extreme;
    };
    unsigned scale;
    bool has_carries;
} Accumulator;

/* What becomes of a tuple's first term, its weight. This decides the type checks, and how search
 * treats a group with undecided tuples. */
typedef enum {
    WEIGHTS_IGNORED,  /* the value is the `total`, to which each tuple adds one */
    WEIGHTS_SUMMED,   /* the value is the `total`, to which each tuple adds on its own */
    WEIGHTS_COMPARED, /* the value is the `extreme` among the weights */
    WEIGHTS_SORTED,   /* the value needs all the numbers at once, so every tuple must be decided */
} WeightUse;

/* What a batch of tuples adds to their totals, in units of 10^-scale. */
typedef struct {
    unsigned scale;
    int64_t units[BATCH_ROWS];
} WeightUnits;

typedef struct {
    const char *spelling; /* as written: "#sum+" */
    const char *stem;     /* for the names of its symbols: "sumplus" */
    WeightUse weights;
    bool prefers_least; /* under WEIGHTS_COMPARED */
    /* Under WEIGHTS_SORTED, in place of all that follows. The numbers ascend, and there is at least
     * one. STATUS_DATA, with no message, if the value does not fit. */
    Status (*of_sorted)(Store *store, const Value *numbers, size_t count, Value *value);
    Accumulator empty;
    /* Takes in tuples by their weights. `groups` are small integers that pick the accumulators. */
    void (*add)(Accumulator *accumulators, const Value *groups, const Store *store,
                const Value *weights, size_t count);
    /* NULL, or a quicker way to a `total`. It may make the scale finer, and gives false if some
     * weight is no short number. */
    bool (*in_units)(const Value *weights, size_t count, WeightUnits *amounts);
    void (*merge)(Accumulator *accumulator, const Store *store, const Accumulator *other);
    /* STATUS_DATA, with no message, if the value does not fit. */
    Status (*value)(const Accumulator *accumulator, Store *store, Value *value);
} AggregateDefinition;

/* The aggregates are numbered from 0 up to this. */
unsigned aggregate_count(void);
const AggregateDefinition *aggregate_definition(AggregateKind kind);

static inline WeightUse aggregate_weights(AggregateKind kind) {
    return aggregate_definition(kind)->weights;
}

/* Whether it computes with its weights, so that they must be numbers and each repeat matters. */
static inline bool aggregate_takes_amounts(AggregateKind kind) {
    return aggregate_weights(kind) == WEIGHTS_SUMMED || aggregate_weights(kind) == WEIGHTS_SORTED;
}

static inline Accumulator accumulator_empty(AggregateKind kind) {
    return aggregate_definition(kind)->empty;
}

/* Takes in one tuple. */
static inline void accumulator_add(Accumulator *accumulator, AggregateKind kind, const Store *store,
                                   Value weight) {
    Value group = value_from_small(0);
    aggregate_definition(kind)->add(accumulator, &group, store, &weight, 1);
}

static inline void accumulator_merge(Accumulator *accumulator, AggregateKind kind,
                                     const Store *store, const Accumulator *other) {
    aggregate_definition(kind)->merge(accumulator, store, other);
}

MUST_CHECK static inline Status accumulator_value(const Accumulator *accumulator,
                                                  AggregateKind kind, Store *store, Value *value) {
    return aggregate_definition(kind)->value(accumulator, store, value);
}

/* The value of a count or sum. Gives false if it does not fit. */
MUST_CHECK bool accumulator_total(const Accumulator *accumulator, Number *total);

/* Negative where `left` beats `right` under WEIGHTS_COMPARED. */
static inline int extreme_order(AggregateKind kind, const Store *store, Value left, Value right) {
    return aggregate_definition(kind)->prefers_least ? value_compare(store, left, right)
                                                     : value_compare(store, right, left);
}
