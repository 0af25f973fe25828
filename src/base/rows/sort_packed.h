/* A quicker sort for rows of integers whose ranges together fit in one word. */
#pragma once

#include "base/context.h"
#include "base/rows/rows.h"

/* As rows_sort_within_keys. `*applies` turns out false, with nothing done, for other rows. */
MUST_CHECK Status rows_sort_packed(Context *context, Rows *rows, unsigned key_count, bool *applies);
