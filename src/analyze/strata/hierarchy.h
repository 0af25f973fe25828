/* How to evaluate an alternating stratum in the order of its data.
 *
 * Some arguments of each symbol are its *key*, and all rows with one key are one *node*. The rules,
 * without what they read of their own stratum, tell which nodes there can be and which can read
 * which. Variants of the rules then derive only the nodes that are listed for them. Both kinds of
 * rule name such a list by a literal that `reads_keys`. */
#pragma once

#include "analyze/strata/strata.h"

/* An aggregate's elements belong to the aggregate's nodes, and are no KeyedSymbol themselves. */
typedef struct {
    SymbolId symbol;
    unsigned key_width;
    const unsigned *columns; /* of the key, ascending */
    const Stratum *acyclic;  /* derives its listed nodes, once all that they read is complete */
    bool lends_keys; /* a projection reads its keys, so those of its facts must be nodes too */
} KeyedSymbol;

/* A part of a rule's body, which holds wherever the whole can. Its outputs are the key of the head,
 * and in a link then the key that one recursive literal reads. */
typedef struct {
    Member member;
    const Member *lenient; /* the same with only the operations that give keys; or NULL */
    const Term *outputs;
    unsigned head, read; /* places among the hierarchy's symbols; only a link has a `read` */
    bool copies_keys;    /* it reads the keys that other projections find */
} Projection;

struct Hierarchy {
    GArray *symbols; /* KeyedSymbol */
    GArray *sources; /* Projection: with the facts, they give all nodes */
    GArray *links;   /* Projection: they give all edges */
    Stratum cyclic;  /* derives the listed nodes of all symbols together */
    /* The same with longer or other keys, which may part the nodes of a cycle; or NULL. */
    const Hierarchy *next;
    bool is_last_resort; /* more of its rules read their own node than with the first keys */
};

static inline const KeyedSymbol *hierarchy_symbol(const Hierarchy *hierarchy, unsigned index) {
    assert(index < hierarchy->symbols->len);
    return &g_array_index(hierarchy->symbols, KeyedSymbol, index);
}

/* Whether the rule is a variant that derives only the listed nodes. */
static inline bool rule_is_restricted(const Rule *rule) {
    return rule->literal_count > 0 && rule->literals[rule->literal_count - 1].reads_keys;
}
