/* Finds the fact or the table's row that states a row. Only explanations need it, so nothing is
 * recorded while loading: the tables are read again. */
#pragma once

#include "explain/sources.h"
#include "run/run.h"

SourceHooks source_hooks(StratalRun *run);
