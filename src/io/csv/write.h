/* Writes rows as delimited text. */
#pragma once

#include "io/write/writer.h"

typedef struct {
    char delimiter;
    char decimal_mark;
    bool has_header;
    bool guards_formulas; /* a string that a spreadsheet would run gets an apostrophe */
} CsvStyle;

MUST_CHECK Status csv_write(Writing *writing, CsvStyle style);
