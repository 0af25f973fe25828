/* The proof that a recursion through aggregates is monotone, and its rules as they then run.
 * docs/best-values.md says why such a recursion has at most one answer set. */
#pragma once

#include "analyze/monotone/trends.h"

/* A rule without the literals that its aggregates make needless. */
typedef struct {
    const Member *original;
    Member exact;
    /* Reads each symbol with a moving column as a function from the other columns to the best
     * value, and has its head's columns in that order too. */
    Member best;
    unsigned head; /* its place among the stratum's symbols */
    bool reads_head;
    bool is_offset; /* an element that the group alone decides, so it may lower a sum */
    /* Unless it is NULL, the rule derives no head. It lists the groups and bounds for which another
     * rule asks this aggregate, and that one reads the aggregate as a relation of those that pass.
     */
    const Literal *asked;
    const Term *question; /* the group and the bound */
} MonotoneRule;

struct Monotony {
    Trends trends;
    GArray *rules; /* MonotoneRule; none for an aggregate whose elements are in the stratum */
    /* By the place of an ELEMENTS symbol: a tuple can come twice, and must count once. */
    bool *needs_tuples;
    bool has_assignments;
};

static inline const MonotoneRule *monotony_rule(const Monotony *monotony, unsigned index) {
    assert(index < monotony->rules->len);
    return &g_array_index(monotony->rules, MonotoneRule, index);
}

/* Moves the item for the moving column to the end of a row of `width` items. */
void moving_column_put_last(MovingColumn moving, void *items, unsigned width, size_t item_size);
