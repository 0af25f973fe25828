/* Rows as an Arrow stream. */
#pragma once

#include "io/table_io.h"
#include "stratal_arrow.h"

/* The rows must have passed profile_rows. The stream and its batches hold a copy, on a budget of
 * their own as large as the context's, and outlast the context. Fails only for lack of memory. */
MUST_CHECK Status arrow_export(Context *context, const TableSchema *schema, const Rows *rows,
                               struct ArrowArrayStream *stream);
