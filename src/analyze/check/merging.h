/* Whether it matters that equal rows of a table become one fact. */
#pragma once

#include "analyze/program.h"

typedef enum {
    MERGING_IS_HARMLESS,
    MERGING_CHANGES_SUM,   /* a weight is computed from the fact */
    MERGING_CHANGES_COUNT, /* the fact has several columns, and tells tuples apart */
} MergingEffect;

/* Follows the symbol's values through the rules. Unless merging is harmless, `*location` gets the
 * statement with the aggregate or cost that they reach. */
MergingEffect merging_effect(const Program *program, SymbolId symbol, Location *location);
