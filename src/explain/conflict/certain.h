/* Lists the conflicts among certain rows. One that reads a key with two values is only a
 * consequence of that, and is left out. */
#pragma once

#include "explain/explain.h"

enum { CONFLICTS_SHOWN = 20 };

/* After evaluator_run_past_conflicts, in a view without an answer set: adds below `parent` the
 * first CONFLICTS_SHOWN independent conflicts among certain rows, and gives how many there are. */
MUST_CHECK Status explain_conflicts(Explainer *explainer, Folding folding, Explanation *explanation,
                                    Reason *parent, size_t *count);
