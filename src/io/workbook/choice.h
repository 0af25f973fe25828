/* Which of a workbook's sheets holds a table. */
#pragma once

#include "io/workbook/cells.h"

/* The one that `option` names. Without that, the visible one with the table's name, or else the
 * only visible one that could hold its rows. Where several could be meant, a message lists them. */
MUST_CHECK Status sheet_choose(const CellLookups *lookups, const TableSchema *schema,
                               const char *option, const Sheet **chosen);
