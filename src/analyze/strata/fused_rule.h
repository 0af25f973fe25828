/* Takes elements apart, and builds the rule of a Fusion from them. */
#pragma once

#include "analyze/strata/builder.h"
#include "analyze/strata/fusion.h"

/* An element's rule in the two halves that fusion.h describes, and without its groups. */
typedef struct {
    SymbolId aggregate;
    const Member *element;
    Rule condition;
    GArray *definitions; /* Literal, each after those that it needs */
} SplitElement;

/* The aggregate has one element. */
SplitElement element_split(const Member *aggregate);
void element_split_clear(SplitElement *split);

/* The conditions must have renamings to the first. NULL if the rule would be too wide. */
Fusion *fusion_new(StrataBuilder *builder, const SplitElement *splits, unsigned count);
