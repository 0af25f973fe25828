/* Warns of rows that merged or were skipped, where the program does not say that this is meant.
 * Loading only counts them; a table is read again to find the first. */
#pragma once

#include "run/run.h"

/* Goes by `run->accounts`. Call it after loading and before evaluating. */
MUST_CHECK Status lost_rows_warn(StratalRun *run);
