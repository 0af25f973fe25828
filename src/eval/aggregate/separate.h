/* Whether an aggregate's elements can be added up one by one, with no table of all their tuples. */
#pragma once

#include "eval/state.h"

/* They can if all are decided, and either no two give the same tuple or a repeat does not change
 * the value. `mode.folding` is their aggregate. */
MUST_CHECK Status elements_are_separate(Evaluator *evaluator, const Stratum *elements,
                                        EvaluatorMode mode, bool *are_separate);
