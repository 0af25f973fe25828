/* Warns of the records of a CSV file that were read as rows, but do not look like rows. */
#pragma once

#include "io/read/row_checks.h"

extern const RowChecks CSV_ROW_CHECKS;
