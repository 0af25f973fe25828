/* The rows of an #output table in the current answer set. */
#pragma once

#include "run/run.h"

/* Starts `rows` as the table's rows in its order, with VALUE_UNDEFINED for an empty cell, and warns
 * of #inf and #sup among them. The caller frees them, after a failure too. */
MUST_CHECK Status output_rows(StratalRun *run, const TableLink *output, Rows *rows);
