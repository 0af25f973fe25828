/* Computes an aggregate whose condition has an inequality without pairing groups with elements. */
#pragma once

#include "eval/pass.h"

/* `element` is the only one of `mode.folding`, whose pending groups are numbered. Gives a total for
 * each, which the caller frees; or NULL where the rule or the data do not allow a sweep, and then
 * it has reported nothing. STATUS_DATA, with no message, if a total does not fit. */
MUST_CHECK Status windowed_totals(Evaluator *evaluator, const Member *element, EvaluatorMode mode,
                                  Value **totals);
