/* Says why the bounds of a recursion through an aggregate or a default have grown. */
#pragma once

#include "analyze/strata/hierarchy.h"
#include "eval/state.h"

/* A node on the cycle that is being evaluated. */
struct CycleKey {
    const KeyedSymbol *keyed;
    const Rows *keys;
    size_t row;
};

/* Gives false, and appends nothing, unless the member's stratum is such a one, and was at work on
 * its bounds. Its program may well be finite, so the text advises no bound. */
bool cycle_describe(const Evaluator *evaluator, const Member *member, Mode join, GString *out);
