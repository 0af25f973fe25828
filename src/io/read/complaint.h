/* The words for a bad row. */
#pragma once

#include "io/read/cells.h"

/* Appends what is wrong with a row: the column, the text and the cause. */
void complaint_print_cause(const Cells *cells, size_t row, GString *out);

/* Records the error for a row, with its place and the mend. */
Status complaint_report(Cells *cells, size_t row);
