/* The format of workbooks (.xlsx). One sheet is turned into text when its input is opened. */
#pragma once

#include "io/file/archive.h"

/* Fills the empty `spool` with the sheet that holds the table, for WORKBOOK_FORMAT to read. */
MUST_CHECK Status workbook_to_text(const Archive *archive, const TableSchema *schema,
                                   const TableOptions *options, File *spool,
                                   bool *counts_from_1904);
