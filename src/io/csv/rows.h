/* The format in which rows come from a database or the caller, and go to PostgreSQL: UTF-8 with
 * commas and no header. On the way in, all text is in quotes, so that it is never trimmed. */
#pragma once

#include "io/format.h"

/* An input with a CsvRows as its source has that one's columns; without, the declared ones. */
extern const Format CSV_ROWS_FORMAT;

/* The caller's rows. The format's free_source frees them. */
typedef struct CsvRows CsvRows;

CsvRows *csv_rows_new(Memory *memory, const char *const *names, unsigned width);

bool csv_rows_have_names(const CsvRows *rows, const char *const *names, unsigned width);

/* `cells` holds a cell for each name in each row, with NULL for an empty one. A failure adds none.
 */
MUST_CHECK Status csv_rows_append(CsvRows *rows, const char *const *cells, size_t row_count);
