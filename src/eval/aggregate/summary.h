/* What can be said of an aggregate whose elements are partly undecided. */
#pragma once

#include "eval/residue/residue.h"

typedef enum { TRUTH_FALSE, TRUTH_UNKNOWN, TRUTH_TRUE } Truth;

/* An aggregate's guards with their bounds filled in. */
typedef struct {
    unsigned count;
    Relation relations[2];
    Value bounds[2];
} Bounds;

/* Starts a summary with no undecided element. */
MUST_CHECK Status summary_add(Residue *residue, SymbolId symbol, AggregateKind kind,
                              Accumulator certain, Value *marker);

static inline Summary *summary_of(const Residue *residue, Value marker) {
    assert(value_to_marker(marker) < residue->summaries.count);
    return &residue->summaries.items[value_to_marker(marker)];
}

/* Works out the range after the elements have changed. STATUS_DATA, with no message, if the sums
 * that search would have to form do not fit. */
MUST_CHECK Status summary_finish(Residue *residue, Summary *summary);

/* Judges the guards for a value known to lie between `low` and `high`. */
Truth bounds_judge(const Store *store, const Bounds *bounds, Value low, Value high);

/* Appends each value that the aggregate can take to a list of one column. */
MUST_CHECK Status summary_values(Residue *residue, const Summary *summary, Rows *values);

/* The positive condition for guards that bounds_judge left unknown. */
MUST_CHECK Status summary_condition(Residue *residue, Summary *summary, const Bounds *bounds,
                                    uint32_t origin, Value *condition);

/* A sum's or count's weight in units of the summary's scale; 0 if it does not count. */
int64_t summary_weight(const Store *store, const Summary *summary, Value weight);

/* The certain part of a sum or count. */
Number summary_base(const Summary *summary);
