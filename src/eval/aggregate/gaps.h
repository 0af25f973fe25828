/* Saves the search for the missing amounts of an aggregate where the tables' keys rule them out. */
#pragma once

#include "eval/state.h"

/* Whether the stratum looks for the keys that a function lacks, but only among those of a table
 * whose keys the function has all. It may say no where that is not quick to see. */
bool gaps_are_ruled_out(const Evaluator *evaluator, const Stratum *stratum);
