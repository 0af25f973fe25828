/* Writes a table as a workbook with one sheet. */
#pragma once

#include "io/write/writer.h"

MUST_CHECK Status workbook_write(Writing *writing);

/* Whether a spreadsheet accepts the name for a sheet. */
bool is_sheet_name(const char *name);
