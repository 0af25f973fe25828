/* Picks, for a row that holds, a rule instance that derives it without going in a circle. */
#pragma once

#include "explain/explainer.h"

typedef struct ProofNode {
    SymbolId symbol;
    const Value *row;
    bool is_given;      /* by a fact or a table */
    Instance support;   /* otherwise; its `rule` is NULL while there is no proof */
    uint64_t proved_at; /* 0 until then; later than that of each premise in its own stratum */
    uint64_t shown_at;  /* the `number` of the last builder that gave its reasons */

    bool is_expanded;
    uint64_t visited_at;
    struct ProofLink *premises; /* the rows of its stratum that its instances read */
    struct ProofLink *readers;  /* the instances that wait for it */
} ProofNode;

/* The node of a row that holds, with its proof. It lacks one only where recursion through an
 * aggregate that is not convex leaves no order of derivation. */
MUST_CHECK Status proof_find(Explainer *explainer, SymbolId symbol, const Value *row,
                             ProofNode **node);
