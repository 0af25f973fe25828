/* Replaces values by integers that are ordered as they are, so that a search compares words. */
#pragma once

#include "base/context.h"
#include "base/rows/rows.h"

/* Takes the `width` columns from `first` on as one tuple, and leaves its rank among those of both
 * lists in the column `first`. A single column of small integers stays as it is. */
MUST_CHECK Status ranks_assign(Context *context, Rows *const lists[2], unsigned first,
                               unsigned width);

/* The same for any columns, so that the ranks are all the numbers below `*count`. */
MUST_CHECK Status ranks_count(Context *context, Rows *const lists[2], unsigned first,
                              unsigned width, size_t *count);
