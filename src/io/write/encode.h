/* Writes a table into an open file, in its format, encoding and packing. */
#pragma once

#include "io/file/file.h"
#include "io/file/staged_file.h"
#include "io/options.h"

/* The end of `path` gives the format unless the options do, and the packing. Counts the
 * strings that were guarded against spreadsheets. */
MUST_CHECK Status encode_table(Context *context, const TableSchema *schema, const Rows *rows,
                               const TableOptions *options, const char *path, StagedFile *file,
                               size_t *guarded_count);
