/* Cuts the declared columns out of CSV records, and takes off their quotes and padding. */
#pragma once

#include "io/csv/records.h"

/* As in Format. */
MUST_CHECK Status csv_take(Cells *cells);
void csv_find_total(Cells *cells, uint64_t *line);

/* Removes the padding of a cell, and then its quotes. */
MUST_CHECK Status csv_unwrap(Arena *scratch, Text *cell, bool *quoted);
