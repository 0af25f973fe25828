/* Sorting rows in term order. */
#pragma once

#include "base/context.h"
#include "base/rows/rows.h"

/* Sorts by the first column, then the second, and so on; long lists use all threads. After a
 * failure the rows are fit only to be freed. */
MUST_CHECK Status rows_sort(Context *context, Rows *rows);
