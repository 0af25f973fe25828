/* Sorting rows in term order. */
#pragma once

#include "base/context.h"
#include "base/rows/rows.h"

/* Sorts by the first column, then the second, and so on; long lists use all threads. After a
 * failure the rows are fit only to be freed. */
MUST_CHECK Status rows_sort(Context *context, Rows *rows);

/* The same, except that the first `key_count` columns are ordered as words. That brings equal keys
 * together without reading their texts. */
MUST_CHECK Status rows_sort_within_keys(Context *context, Rows *rows, unsigned key_count);
