/* Finds the fact or the table's row that states a row. Only failures need this, so nothing is
 * recorded while loading: the tables are read again. */
#pragma once

#include "run/run.h"

typedef struct {
    SymbolId symbol;
    Value row[MAX_WIDTH];
    GString *place;    /* empty until found */
    Location location; /* of a fact */
} Sought;

MUST_CHECK Status sources_find(StratalRun *run, Sought *sought, size_t count);
