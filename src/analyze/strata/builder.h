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

/* An aggregate's elements are one node of the graph with the aggregate. */
SymbolId strata_owner(const Program *program, SymbolId symbol);

/* Groups members into strata, each after those it reads. On entry, a member's `recursive` marks
 * the literals that count as dependencies. */
GArray *strata_group(StrataBuilder *builder, const GArray *members);

/* Looks for a step argument in an alternating stratum; NULL if it has none. */
Steps *steps_find(StrataBuilder *builder, const Stratum *stratum);
