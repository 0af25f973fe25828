/* Turns the text of cells into values of their declared types. */
#pragma once

#include "io/read/cells.h"
#include "io/read/sniffer.h"

/* Fills `values` for every row, blaming the bad cells. The column's texts are used up. */
MUST_CHECK Status convert_column(Sniffer *sniffer, Cells *cells, unsigned column, Value *values);
