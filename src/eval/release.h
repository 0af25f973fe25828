/* When each symbol's tables can go. */
#pragma once

#include "analyze/strata/strata.h"

typedef struct {
    SymbolId symbol;
    unsigned stratum; /* the last that needs it */
} Release;

/* By symbol: whether an output or a directive needs it after all rules. Free it with g_free. */
bool *results_find(const Program *program);

/* A Release for each other symbol that is not shown, in order of stratum. `may_be_owed` is NULL, or
 * tells by position which strata may run later than their turn. */
GArray *releases_plan(const Program *program, const Strata *strata, const bool *may_be_owed);
