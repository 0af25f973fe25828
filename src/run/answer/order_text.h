/* An #output's order as texts that any system can sort, to merge the rows of partitions. */
#pragma once

#include "analyze/program.h"
#include "base/context.h"

/* Appends to `texts`, a list of one column, a string for each of the table's rows. As bytes, they
 * sort as order_rows sorts the rows, whichever run they come from. */
MUST_CHECK Status order_texts(Context *context, const TableLink *output, const Rows *rows,
                              Rows *texts);
