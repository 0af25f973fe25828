/* Turns a sheet into CSV with a record for each of its rows, so that all that is known about
 * headers, totals and bad rows holds for sheets too. */
#pragma once

#include "io/workbook/cells.h"

/* Fills the empty `spool`. All records but blank ones have equally many cells, and at least as many
 * as the option `columns` names. A row that the option `comment` matches is left blank. */
MUST_CHECK Status sheet_to_text(const CellLookups *lookups, const Sheet *sheet,
                                const TableOptions *options, File *spool);
