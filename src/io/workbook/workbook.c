#include "io/workbook/workbook.h"

#include "io/csv/cut.h"
#include "io/csv/header.h"
#include "io/csv/records.h"
#include "io/workbook/choice.h"
#include "io/workbook/sheet.h"
#include "io/workbook/shown.h"
#include "io/workbook/write.h"

static const CellFault FAULT_ERROR_CELL = {
    "is a spreadsheet's error", "correct the cell, or if it means no value give --set $.null=TEXT"};
static const CellFault FAULT_UNCALCULATED = {
    "the cell is a formula whose result was not saved",
    "open the workbook in Excel, or in LibreOffice and press Ctrl+Shift+F9, and save it"};

Status workbook_to_text(const Archive *archive, const TableSchema *schema,
                        const TableOptions *options, File *spool, bool *counts_from_1904) {
    g_auto(Workbook) workbook = {0};
    g_auto(CellLookups) lookups = {0};
    const Sheet *sheet;
    TRY(package_open(archive, &workbook));
    *counts_from_1904 = workbook.counts_from_1904;
    TRY(cell_lookups_read(&workbook, &lookups));
    TRY(sheet_choose(&lookups, schema, options->sheet, &sheet));
    return sheet_to_text(&lookups, sheet, options, spool);
}

static Status find_layout(Layout *layout) {
    if (layout->input->counts_from_1904 && layout->date_style.serial != SERIAL_NONE) {
        layout->date_style.serial = SERIAL_FROM_1904;
    }
    /* The option `delimiter` may be meant for another part of the table. */
    const TableOptions *given = layout->options;
    TableOptions options = *given;
    options.delimiter = ',';
    layout->options = &options;
    Status status =
        csv_find_header(layout, ",", (CsvDialect){.keeps_quoted_formulas = true, .is_sheet = true});
    layout->options = given;
    return status;
}

static bool is_null(const TableOptions *options, Text text) {
    for (guint i = 0; options->nulls && i < options->nulls->len; i++) {
        if (text_equals(text, text_of(options->nulls->pdata[i]))) {
            return true;
        }
    }
    return false;
}

static void blame_error(Cells *cells, size_t row, unsigned column) {
    Text *text = &cells->columns[column].texts[row];
    if (text_equals(*text, LITERAL(UNCALCULATED_CELL))) {
        cells_blame(cells, row, column, &FAULT_UNCALCULATED, (Text){0});
    } else if (!is_null(cells->layout->options, *text)) {
        cells_blame(cells, row, column, &FAULT_ERROR_CELL, *text);
    }
    text->length = 0;
}

/* The message names no row, so that it is recorded once. */
static void warn_of_lost_digits(const Layout *layout, const Column *column) {
    diagnostics_classed_warning(
        layout->context->diagnostics, WARNING_MANGLED_KEY, column->location,
        "%s: column %s has numbers of over 15 digits, of which a spreadsheet keeps only the first "
        "15; if they are keys, export them as text",
        layout->input->label, column->name);
}

static void judge_bare_cells(Cells *cells, unsigned column) {
    const Column *declared = &cells->layout->schema->columns[column];
    bool has_long_number = false;
    for (size_t row = 0; row < cells->count && !declared->is_row_number; row++) {
        Text text = cells->columns[column].texts[row];
        if (text.length > 0 && text.bytes[0] == '#') {
            blame_error(cells, row, column);
        } else if (text.length > SHOWN_DIGITS && text.bytes[0] != '0') {
            has_long_number |= text_take_digits(&text).length > SHOWN_DIGITS;
        }
    }
    if (has_long_number && !column_holds(declared, HOLDS_DECIMALS)) {
        warn_of_lost_digits(cells->layout, declared);
    }
}

static Status take(Cells *cells) {
    TRY(csv_take(cells));
    for (unsigned column = 0; column < cells->layout->schema->width; column++) {
        judge_bare_cells(cells, column);
    }
    return STATUS_OK;
}

const Format WORKBOOK_FORMAT = {
    .endings = {".xlsx"},
    .is_binary = true,
    .is_utf8 = true,
    .has_lines = true,
    .has_numbered_columns = true,
    .chunks = &RECORD_CHUNKS,
    .find_layout = find_layout,
    .take = take,
    .write = workbook_write,
};
