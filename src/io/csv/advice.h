/* Names the option that a bad CSV row seems to call for. */
#pragma once

#include "io/read/cells.h"

/* As in RowChecks. */
const char *csv_advise(const Cells *cells, size_t row);
