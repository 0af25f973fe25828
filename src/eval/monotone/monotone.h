/* Evaluates a monotone recursion through aggregates with no bounds and no ground rules. */
#pragma once

#include "eval/pass.h"

/* How often a group's value may be superseded, where values get better along the way. */
typedef enum { CORRECTIONS_FEW, CORRECTIONS_ANY } CorrectionPolicy;

/* After all but the first, the tables are as they were. */
typedef enum {
    MONOTONE_DONE,
    /* The stratum is not monotone, the data break the proof that it is, or a final value follows
     * only from itself. */
    MONOTONE_DECLINED,
    MONOTONE_NEEDS_CORRECTIONS,
} MonotoneOutcome;

MUST_CHECK Status monotone_evaluate(Evaluator *evaluator, const Stratum *stratum,
                                    EvaluatorMode mode, CorrectionPolicy corrections,
                                    MonotoneOutcome *outcome);
