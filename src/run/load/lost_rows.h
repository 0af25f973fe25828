/* Warns of rows that merged or were skipped, where the program does not say that this is meant.
 * Loading only counts them; a table is read again to find the first. */
#pragma once

#include "run/run.h"

/* Goes by `run->accounts` from `first` on. Call it before any rule has added to their symbols. */
MUST_CHECK Status lost_rows_warn(StratalRun *run, unsigned first);
