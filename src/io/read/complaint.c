#include "io/read/complaint.h"

#include <assert.h>
#include <inttypes.h>

static void print_place(const Layout *layout, uint64_t number, GString *out) {
    row_places_print(&(RowPlaces){layout->input->label, layout->input->format->has_lines, &number},
                     0, out);
    g_string_append(out, ": ");
}

static void print_column(const Layout *layout, unsigned column, GString *out) {
    const char *name = layout->schema->columns[column].name;
    if (layout->input->format->has_numbered_columns) {
        g_string_append_printf(out, "column %u (%s): ", layout->positions[column] + 1, name);
    } else {
        g_string_append_printf(out, "column %s: ", name);
    }
}

void complaint_print_cell(const Layout *layout, unsigned column, const Sighting *cell,
                          GString *out) {
    print_place(layout, cell->number, out);
    print_column(layout, column, out);
    text_show(sighting_text(cell), out);
}

void complaint_print_rival(const Layout *layout, const Sighting *cell, GString *out) {
    text_show(sighting_text(cell), out);
    g_string_append_printf(out, " in %s %" PRIu64,
                           layout->input->format->has_lines ? "line" : "row", cell->number);
}

void complaint_print_cause(const Cells *cells, size_t row, GString *out) {
    assert(row < cells->count && cells->faults[row].fault);
    const Layout *layout = cells->layout;
    const RowFault *fault = &cells->faults[row];
    if (fault->fault->is_of_row) {
        g_string_append(out, "the row ");
    } else {
        print_column(layout, fault->column, out);
    }
    if (fault->text.bytes) {
        text_show(text_trim(fault->text), out);
        g_string_append_c(out, ' ');
    }
    g_string_append(out, fault->fault->cause);
    if (fault->rival) {
        complaint_print_rival(layout, fault->rival, g_string_append_c(out, ' '));
    }
    if (cells->format->chunks->print_fault) {
        cells->format->chunks->print_fault(cells, row, out);
    }
}

Status complaint_report(Cells *cells, size_t row) {
    const Layout *layout = cells->layout;
    const RowFault *fault = &cells->faults[row];
    g_autoptr(GString) message = g_string_new(NULL);
    print_place(layout, cells_number(cells, row), message);
    complaint_print_cause(cells, row, message);

    g_autoptr(GString) mend = g_string_new(fault->fault->mend);
    const char *advice = layout->checks ? layout->checks->advise(cells, row) : NULL;
    if (advice) {
        g_string_append_printf(mend, ". %s", advice);
    }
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
