/* Evaluates a hierarchy one level of its data at a time, so that what is read is final. */
#pragma once

#include "eval/state.h"

typedef enum { CYCLES_REFUSED, CYCLES_BOUNDED } CyclePolicy;

/* `*applies` turns out false, with nothing derived, where the stratum or its data do not allow it.
 */
MUST_CHECK Status levelwise_evaluate(Evaluator *evaluator, const Stratum *stratum,
                                     EvaluatorMode mode, CyclePolicy cycles, bool *applies);
