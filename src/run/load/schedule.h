/* When each input table is read. All are read before evaluation but the largest of those that can
 * stream (eval/stream/stream.h), which is left to the evaluator. */
#pragma once

#include "run/run.h"

/* Hands every row to the evaluator, fills `run->accounts`, and warns of rows that were lost; for
 * that one table, by the time that evaluation has its verdict. */
MUST_CHECK Status inputs_load(StratalRun *run);
