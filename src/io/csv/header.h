/* Sniffs the header and the delimiter of a CSV file: they are those under which some line near the
 * top names all the declared columns. The option `columns` stands in for that line. */
#pragma once

#include "io/csv/dialect.h"
#include "io/read/layout.h"

/* Tries each of `delimiters`, the likeliest first, unless an option or a `sep=` line names one. */
MUST_CHECK Status csv_find_header(Layout *layout, const char *delimiters, CsvDialect dialect);
