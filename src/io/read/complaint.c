#include "io/read/complaint.h"

#include <inttypes.h>

/* In a mend, `$` stands for the table's name. */
static const struct {
    const char *cause;
    const char *mend;
} WORDS[FAULT_COUNT] = {
    [FAULT_TOO_LONG] = {"is over the limit of 16 MiB for a row or cell",
                        "check that the file is a table, or shorten the cell"},
    [FAULT_UNCLOSED_QUOTE] = {"has an unclosed quote", "close it, and double any quote inside"},
    [FAULT_TEXT_AFTER_QUOTE] = {"has text after a closing quote",
                                "double each quote inside a quoted cell"},
    [FAULT_CELL_COUNT] = {"", "give it every column, and quote cells that hold the delimiter"},
    [FAULT_HEADER_AGAIN] = {"repeats the header",
                            "remove it, or give each file with its own -i $=FILE"},
    [FAULT_JSON_SYNTAX] = {"is not one JSON object", "put one whole object on each line"},
    [FAULT_JSON_NESTED] = {"is an array or object, not a single value", "flatten it"},
    [FAULT_JSON_KEY_TWICE] = {"is a second value for this key", "keep one of them"},
    [FAULT_ENCODING] = {"is not valid UTF-8",
                        "correct it, or name the encoding, as in --set $.encoding=windows-1252"},
    [FAULT_ZERO_BYTE] = {"holds a zero byte", "remove it, or name the file's encoding with "
                                              "--set $.encoding=NAME"},
    [FAULT_NO_NUMBER] = {"is not a number",
                         "correct it, or if it means no value give --set $.null=TEXT"},
    [FAULT_OTHER_DECIMAL_MARK] = {"does not have the column's decimal mark",
                                  "correct it, or give --set $.decimal=point or "
                                  "--set $.decimal=comma"},
    [FAULT_AMBIGUOUS_NUMBER] = {"is ambiguous: its mark may set off thousands or decimals",
                                "name the decimal mark with --set $.decimal=point or "
                                "--set $.decimal=comma"},
    [FAULT_NUMBER_RANGE] = {"does not fit in a 64-bit integer or a decimal of 18 digits",
                            "round it, or declare the column as a string"},
    [FAULT_SHORTENED_NUMBER] = {"looks like a long number that a spreadsheet has shortened",
                                "export it with all its digits"},
    [FAULT_INEXACT_FLOAT] = {"is a float that stands for no exact number",
                             "round it, or keep the column as integers, decimals or strings"},
    [FAULT_FRACTION] = {"is not a whole number", "correct it, or declare the column as decimal"},
    [FAULT_PLACES] = {"has more decimal places than declared", "round it, or declare more places"},
    [FAULT_NO_DATE] = {"is not a date", "write a day that exists, with a year of four digits, like "
                                        "2026-12-21"},
    [FAULT_SERIAL_DATE] = {"is not a date, but may be a spreadsheet's number for one",
                           "format the column as dates and save it again"},
    [FAULT_OTHER_DATE_ORDER] = {"does not have the column's order of day and month",
                                "correct it, or give --set $.date=dmy or --set $.date=mdy"},
    [FAULT_AMBIGUOUS_DATE] = {"is ambiguous: the day or the month may come first",
                              "name the order with --set $.date=dmy or --set $.date=mdy"},
    [FAULT_TIME_OF_DAY] = {"has a time of day that a date would lose",
                           "remove it, or declare the column as a string"},
    [FAULT_NO_BOOL] = {"is not a boolean", "write true or false, yes or no, or 1 or 0"},
    [FAULT_NO_TERM] = {"is not a ground term", "correct it, or declare the column as a string"},
};

static void print_cell_count(const Cells *cells, size_t row, GString *out) {
    uint32_t count = chunk_cell_count(&cells->chunk, cells->records[row]);
    uint32_t width = cells->layout->width;
    g_string_append_printf(out, "is too %s: it has %" PRIu32 " cell%s and the header has %" PRIu32,
                           count < width ? "short" : "long", count, count == 1 ? "" : "s", width);
}

void complaint_print_cause(const Cells *cells, size_t row, GString *out) {
    const Layout *layout = cells->layout;
    const RowFault *fault = &cells->faults[row];
    if (!fault_has_column(fault->fault)) {
        g_string_append(out, "the row ");
    } else if (layout->input->from_rows || layout->input->format == FORMAT_JSON_LINES) {
        g_string_append_printf(out, "column %s: ", layout->schema->columns[fault->column].name);
    } else {
        g_string_append_printf(out, "column %u (%s): ", layout->positions[fault->column] + 1,
                               layout->schema->columns[fault->column].name);
    }
    text_show(text_trim(fault->text), out);
    g_string_append_printf(out, " %s", WORDS[fault->fault].cause);
    if (fault->fault == FAULT_CELL_COUNT) {
        print_cell_count(cells, row, out);
    }
}

Status complaint_report(Cells *cells, size_t row) {
    const Layout *layout = cells->layout;
    const RowFault *fault = &cells->faults[row];
    uint64_t number = cells_number(cells, row);
    g_autoptr(GString) message = g_string_new(NULL);
    row_places_print(&(RowPlaces){layout->input->label, !layout->input->from_rows, &number}, 0,
                     message);
    g_string_append(message, ": ");
    complaint_print_cause(cells, row, message);

    g_autoptr(GString) mend = g_string_new(WORDS[fault->fault].mend);
    if (fault_is_rejectable(fault->fault)) {
        g_string_append(mend, ". To set bad rows aside, give --set $.rejects=FILE");
    }
    g_string_replace(mend, "$", layout->schema->name, 0);
    Location location = fault_has_column(fault->fault)
                            ? layout->schema->columns[fault->column].location
                            : layout->schema->location;
    return diagnostics_error(layout->context->diagnostics,
                             fault->fault == FAULT_TOO_LONG ? STATUS_LIMIT : STATUS_DATA, location,
                             "%s; %s", message->str, mend->str);
}

void row_places_print(const RowPlaces *places, size_t row, GString *out) {
    g_string_append_printf(out, "%s%s%" PRIu64, places->source, places->in_file ? ":" : ", row ",
                           places->numbers[row]);
}
