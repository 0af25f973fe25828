/* Computes an aggregate whose condition has an inequality without pairing groups with elements.
 *
 * Where the rule or the data allow no sweep, `*is_swept` turns out false, and then nothing has been
 * added or reported. */
#pragma once

#include "eval/aggregate/sweep.h"

/* Gives the sink the pending groups of `mode.folding` that may have tuples of this element, which
 * is decided. */
MUST_CHECK Status windowed_fold(Evaluator *evaluator, const Member *element, EvaluatorMode mode,
                                WindowSink sink, bool *is_swept);

/* Computes all of an aggregate that has one element and no rows yet, which needs no table of
 * pending groups. STATUS_DATA, with no message, if a total does not fit. */
MUST_CHECK Status windowed_compute(Evaluator *evaluator, const Member *aggregate,
                                   EvaluatorMode mode, bool *is_swept);
