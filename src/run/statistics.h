/* What a run did, in figures. They can be read at any time, also after a failure. */
#pragma once

#include "run/run.h"

/* The rows of each table that was read or committed. */
void statistics_visit_rows(const StratalRun *run, StratalRowCountVisitor visitor, void *data);
void statistics_visit_tables(const StratalRun *run, StratalTableCountVisitor visitor, void *data);

/* The figures of --stats. */
void statistics_visit(const StratalRun *run, StratalStatisticVisitor visitor, void *data);
