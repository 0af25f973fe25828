/* What ties the two sides of a body, where each can be joined alone and then sorted.
 *
 *   booking(A,R,S,E), booking(B,R,T,F), T < E, S - F < 15
 *
 * has the key `R`, and the edges `T < E` and `F > S - 15`. The *inner* side is the one that is
 * searched, once for each row of the *outer* one. */
#pragma once

#include "analyze/program.h"

enum { MOST_EDGES = 10 };

/* `inner terms relation outer terms`, compared as tuples. */
typedef struct {
    Relation relation;
    unsigned first; /* of its columns, on both sides */
    unsigned width;
    bool needs_integers; /* it stands for an end of an interval */
} TieEdge;

typedef struct {
    Store *store;
    const bool *is_inner, *is_outer; /* by variable: that side binds it; a key has both */
    GArray *inner, *outer;           /* Term: the keys, and then each edge's terms */
    unsigned key_count;
    unsigned edge_count;
    TieEdge edges[MOST_EDGES];
    bool is_rearranged; /* some edge computes other numbers than its literal does */
    GPtrArray *blocks;  /* the arguments of the terms made for those */
} Ties;

/* Whether some literal could give an edge. */
bool rule_has_inequality(const Rule *rule);

/* The marks must last while ties are added. */
Ties ties_new(Store *store, const bool *is_inner, const bool *is_outer);
void ties_clear(Ties *ties);

void ties_add_key(Ties *ties, unsigned variable);

/* Adds what one of the rule's literals says of the two sides together, and gives whether that is
 * all that it says. In `D = X - Y, D < 5`, where neither side binds `D`, the second literal is
 * taken as `X - Y < 5`. */
bool ties_take(Ties *ties, const Rule *rule, const Literal *literal);

/* The number of columns that the keys and the edges take. */
static inline unsigned ties_width(const Ties *ties) {
    return ties->inner->len;
}

/* Whether the edge limits the inner terms from above. */
static inline bool edge_is_upper(TieEdge edge) {
    return relation_accepts(edge.relation, -1);
}

static inline const Term *terms_of(const GArray *terms) {
    return (const Term *)(void *)terms->data;
}

/* value_compare, which is quick for small integers. */
static inline int tied_values_compare(const Store *store, Value one, Value other) {
    return value_is_small(one | other) ? (one > other) - (one < other)
                                       : value_compare(store, one, other);
}
