/* An #output's order: by the columns of `order by`, and then by all columns from the left. Cells go
 * in term order or its reverse, and empty ones come last either way. */
#pragma once

#include "analyze/program.h"
#include "base/context.h"

/* Sorts the rows, and keeps those within the limit. After a failure they are fit only to be freed.
 */
MUST_CHECK Status order_rows(Context *context, const TableLink *output, Rows *rows);

/* The order compares rows by `order_count + width` keys in turn. */
static inline OrderKey order_key_at(const TableLink *output, unsigned index) {
    return index < output->order_count ? output->order[index]
                                       : (OrderKey){.column = index - output->order_count};
}
