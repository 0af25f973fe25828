/* What the files that build Strata share. */
#pragma once

#include "analyze/strata/strata.h"
#include "base/graph.h"

typedef struct {
    const Program *program;
    Strata *strata;
    uint32_t *nodes; /* by symbol; all NO_NODE between uses */
} StrataBuilder;

/* Zeroed memory and arrays that live as long as the strata. */
void *strata_block(StrataBuilder *builder, size_t count, size_t size);
GArray *strata_array(StrataBuilder *builder, size_t item_size);

/* A copy of the rule with literals of its own, and room for one more. */
Rule *strata_variant(StrataBuilder *builder, const Rule *rule);

/* An aggregate's elements are one node of the graph with the aggregate. */
SymbolId strata_owner(const Program *program, SymbolId symbol);

/* Groups members into strata, each after those it reads. On entry, a member's `recursive` marks
 * the literals that count as dependencies. */
GArray *strata_group(StrataBuilder *builder, const GArray *members);

/* Looks for a step argument in an alternating stratum; NULL if it has none. */
Steps *steps_find(StrataBuilder *builder, const Stratum *stratum);

/* Looks for keys that the data could put in order, likewise; call it after steps_find. */
const Hierarchy *hierarchy_find(StrataBuilder *builder, const Stratum *stratum);

/* Tries to prove an alternating stratum monotone; NULL if it cannot. */
Monotony *monotony_find(StrataBuilder *builder, const Stratum *stratum);

/* Once the strata are in order: sets each `alike_groups` and `fusion`. */
void fusions_find(StrataBuilder *builder);

/* After that: sets each `abridged`. */
void members_abridge(StrataBuilder *builder);
