/* Cuts the declared columns out of CSV records, and takes off their quotes and padding. */
#pragma once

#include "io/csv/records.h"

/* As in Format. */
MUST_CHECK Status csv_take(Cells *cells);
