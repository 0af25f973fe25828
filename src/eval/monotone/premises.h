/* What the proof of monotony leaves to the data. Each check gives STATUS_PROGRAM, with no message,
 * where they break it. */
#pragma once

#include "analyze/monotone/trends.h"
#include "eval/state.h"

MUST_CHECK Status premises_check_factors(const Evaluator *evaluator, const Trends *trends);

/* Once the stratum has its final rows. */
MUST_CHECK Status premises_check_unpacked(const Evaluator *evaluator, const Trends *trends);

/* For a fault of a final instance. */
MUST_CHECK Status premises_check_fault(const Trends *trends, const Fault *fault);
