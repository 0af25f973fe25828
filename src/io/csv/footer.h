/* Cuts off the lines that the option `footer` says follow the last row. */
#pragma once

#include "io/csv/records.h"

/* Shortens `layout->rows`, at most to the first row. Blank lines and comments are not counted. */
MUST_CHECK Status csv_cut_footer(Layout *layout, const RecordLayout *records);
