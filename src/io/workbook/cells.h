/* Streams the cells of a sheet, each spelled as a cell of CSV. Text is in quotes. Numbers, dates
 * and truths are bare and plain, and a cell without a value to trust is bare and starts with "#".
 */
#pragma once

#include "io/workbook/styles.h"
#include "io/workbook/texts.h"

/* Stands for a formula whose result was not saved. */
#define UNCALCULATED_CELL "#UNCALCULATED"

/* What the cells of all sheets refer to. */
typedef struct {
    const Workbook *workbook;
    SharedStrings strings;
    StyleFormats formats;
} CellLookups;

/* They must be cleared even after a failure. */
MUST_CHECK Status cell_lookups_read(const Workbook *workbook, CellLookups *lookups);
void cell_lookups_clear(CellLookups *lookups);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CellLookups, cell_lookups_clear)

/* Rows and columns count from 1. */
typedef struct {
    uint32_t row;
    uint32_t column;
    Text text;
} ShownCell;

typedef Status (*SheetVisitor)(void *data, ShownCell cell, bool *is_done);

/* Visits the cells that are not empty, row by row and from the left. */
MUST_CHECK Status sheet_visit(const CellLookups *lookups, const Sheet *sheet, SheetVisitor visit,
                              void *data);
