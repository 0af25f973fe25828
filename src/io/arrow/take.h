/* Cells from an Arrow source. They go through the same conversion as a file's text, so that both
 * accept and refuse the same; numbers and booleans that plainly fit their column go round it. */
#pragma once

#include "io/read/cells.h"

/* cells_take's work: the next rows of the chunk that lie in one Arrow batch. */
MUST_CHECK Status arrow_take_cells(Cells *cells);

/* Either fills `values` and sets `*done`, or leaves the column's texts ready for conversion. */
MUST_CHECK Status arrow_take_values(Cells *cells, unsigned column, Value *values, bool *done);

/* The declared columns of one row, as a line of CSV in the scratch arena. */
MUST_CHECK Status arrow_take_row(Cells *cells, size_t row, Text *line);
