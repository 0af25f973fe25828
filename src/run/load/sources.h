/* Finds the fact or the table's row that states a row. Only messages need it, so nothing is
 * recorded while loading: the tables are read again. */
#pragma once

#include "explain/sources.h"
#include "run/run.h"

SourceHooks source_hooks(StratalRun *run);

/* Fills in the first place that states the row, where the hook may give any. */
MUST_CHECK Status sources_find_first(StratalRun *run, SoughtRow *sought);
