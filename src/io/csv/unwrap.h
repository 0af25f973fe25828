/* The text that a CSV cell stands for. */
#pragma once

#include "base/memory/arena.h"
#include "io/csv/dialect.h"

/* Removes the padding of a cell, and then its quotes and escapes. A spreadsheet's ="007" is 007. */
MUST_CHECK Status csv_unwrap(const CsvDialect *dialect, Arena *scratch, Text *cell, bool *quoted);

/* Removes only what lies around the text, for a glance at it. */
Text csv_strip(const CsvDialect *dialect, Text cell);

/* Removes a pair of quotes, if the text starts and ends in one. */
bool csv_take_quotes(Text *text, char quote);
