/* Says where the doubt began that has made a run grow. A rule that multiplies undecided values is
 * rarely the one to mend: that is the first symbol on its way that had no undecided input. */
#pragma once

#include "eval/state.h"

/* Appends a line for each of the first few such symbols that the rule depends on, with a key. Gives
 * false, and appends nothing, if there is none. It takes nothing from the budget. */
bool doubt_describe(const Evaluator *evaluator, const Rule *rule, GString *out);

/* Sets how many undecided atoms are in proportion to the facts, which must be committed. */
void doubt_set_tolerance(Evaluator *evaluator);

/* For facts that are read after that. */
void doubt_tolerate_facts(Evaluator *evaluator, size_t count);

/* Warns, once, if the stratum has passed that number and reads defaults that compete. A choice rule
 * is meant to be searched, and gets no warning. */
MUST_CHECK Status doubt_check_growth(Evaluator *evaluator, const Stratum *stratum);
