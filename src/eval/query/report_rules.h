/* Which strata only report, so that they can wait until an answer set is known. */
#pragma once

#include "eval/state.h"

/* Sets the flag of each stratum from `first` on that gives every answer set exactly one extension,
 * and that only such strata read. None of them may have been evaluated yet. */
void report_rules_find(const Evaluator *evaluator, unsigned first, bool *only_reports);

/* Whether a rule of the stratum takes the value of an aggregate with many undecided elements. */
bool report_rules_take_total(const Evaluator *evaluator, const Stratum *stratum);

/* Both are about flags by symbol, and the symbols that the stratum's rules and elements read. */
void stratum_mark_reads(const Stratum *stratum, bool *flags);
bool stratum_reads_any(const Stratum *stratum, const bool *flags);

bool stratum_derives_any(const Stratum *stratum, const bool *flags);
