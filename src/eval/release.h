/* When each symbol's tables can go. */
#pragma once

#include "analyze/strata/strata.h"

typedef struct {
    SymbolId symbol;
    unsigned stratum; /* the last that needs it */
} Release;

/* A Release for each symbol that neither the answer nor a directive needs, in order of stratum. */
GArray *releases_plan(const Program *program, const Strata *strata);
