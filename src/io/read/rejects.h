/* Bad rows that are set aside, as a table of their own. */
#pragma once

#include "io/read/cells.h"

enum { REJECT_WIDTH = 4 };

/* The columns are source, line, reason and row. */
TableSchema rejects_schema(const char *table);

/* Appends a bad row to a list of REJECT_WIDTH. */
MUST_CHECK Status rejects_add(Rows *rejects, Cells *cells, size_t row);
