#include "io/read/complaint.h"

#include <assert.h>
#include <inttypes.h>

void complaint_print_cause(const Cells *cells, size_t row, GString *out) {
    assert(row < cells->count && cells->faults[row].fault);
    const Layout *layout = cells->layout;
    const RowFault *fault = &cells->faults[row];
    if (fault->fault->is_of_row) {
        g_string_append(out, "the row ");
    } else if (!cells->format->has_numbered_columns) {
        g_string_append_printf(out, "column %s: ", layout->schema->columns[fault->column].name);
    } else {
        g_string_append_printf(out, "column %u (%s): ", layout->positions[fault->column] + 1,
                               layout->schema->columns[fault->column].name);
    }
    if (fault->text.bytes) {
        text_show(text_trim(fault->text), out);
        g_string_append_c(out, ' ');
    }
    g_string_append(out, fault->fault->cause);
    if (cells->format->chunks->print_fault) {
        cells->format->chunks->print_fault(cells, row, out);
    }
}

Status complaint_report(Cells *cells, size_t row) {
    const Layout *layout = cells->layout;
    const RowFault *fault = &cells->faults[row];
    uint64_t number = cells_number(cells, row);
    g_autoptr(GString) message = g_string_new(NULL);
    row_places_print(&(RowPlaces){layout->input->label, cells->format->has_lines, &number}, 0,
                     message);
    g_string_append(message, ": ");
    complaint_print_cause(cells, row, message);

    g_autoptr(GString) mend = g_string_new(fault->fault->mend);
    if (!fault->fault->is_fatal) {
        g_string_append(mend, ". To set bad rows aside, give --set $.rejects=FILE");
    }
    g_string_replace(mend, "$", layout->schema->name, 0);
    Location location = fault->fault->is_of_row ? layout->schema->location
                                                : layout->schema->columns[fault->column].location;
    return diagnostics_error(layout->context->diagnostics,
                             fault->fault->is_limit ? STATUS_LIMIT : STATUS_DATA, location,
                             "%s; %s", message->str, mend->str);
}

void row_places_print(const RowPlaces *places, size_t row, GString *out) {
    g_string_append_printf(out, "%s%s%" PRIu64, places->source, places->in_file ? ":" : ", row ",
                           places->numbers[row]);
}
