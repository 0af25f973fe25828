/* Writes the part of a stratum that its bounds leave undecided into the residue. */
#pragma once

#include "eval/pass.h"

/* Makes an atom of each trial row that has not become certain. They are numbered in term order, so
 * that search gets the same problem on every run. */
MUST_CHECK Status ground_number_rows(Evaluator *evaluator, const Stratum *stratum);

MUST_CHECK Status ground_stratum(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode outer);

/* Adds costs, hints and preferences once all strata are done. */
MUST_CHECK Status ground_directives(Evaluator *evaluator);
