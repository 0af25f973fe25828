/* A table for the caller, as the parts of the API that make one see it. */
#pragma once

#include "run/run.h"

struct StratalTable {
    StratalRun *run;
    const Column *columns; /* of an #output table; else NULL */
    char **names;          /* of a query's columns; else NULL */
    Rows rows;
    GString *text;
};

/* A table without rows yet, which holds a reference to the run. */
StratalTable *result_table_new(StratalRun *run, const Column *columns);
