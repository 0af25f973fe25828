/* Finds what leaves a program without an answer set before any search, and the rules behind it.
 * Of several conflicts the first in term order is reported, whatever the threads met first. */
#pragma once

#include "eval/pass.h"

/* STATUS_INCONSISTENT if the facts or tables give a key of the symbol two values. */
MUST_CHECK Status conflict_check_facts(Evaluator *evaluator, SymbolId symbol);

/* The same for the values that the stratum has derived so far. */
MUST_CHECK Status conflict_check_values(Evaluator *evaluator, const Stratum *stratum,
                                        EvaluatorMode mode);

/* STATUS_INCONSISTENT if some instance of the constraint has a certain body. */
MUST_CHECK Status conflict_check_constraint(Evaluator *evaluator, const Member *member);
