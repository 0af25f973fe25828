/* A quicker sort for rows whose first columns are integers or repeated strings, and together fit in
 * one word. */
#pragma once

#include "base/context.h"
#include "base/rows/rows.h"

/* As rows_sort_within_keys. For other rows `*is_sorted` turns out false, and they are left in any
 * order. */
MUST_CHECK Status rows_sort_packed(Context *context, Rows *rows, unsigned key_count,
                                   bool *is_sorted);
