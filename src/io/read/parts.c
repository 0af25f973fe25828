#include "io/read/parts.h"

#include "io/read/complaint.h"

static Status refuse_cell(const Layout *layout, unsigned column, const Sighting *cell,
                          const char *unit, const char *label) {
    g_autoptr(GString) place = g_string_new(NULL);
    complaint_print_cell(layout, column, cell, place);
    return diagnostics_error(layout->context->diagnostics, STATUS_DATA,
                             layout->schema->columns[column].location,
                             "%s has another unit than the same column of %s, which has %s; "
                             "convert the numbers, or read the two as tables of their own",
                             place->str, label, unit);
}

static Status find_bare(const Layout *layout, unsigned column, ColumnUnit *unit) {
    Cells *cells = cells_new(layout);
    TRY_ALLOCATE(cells);
    Status status = number_forms_find_bare(cells, column, unit);
    cells_free(cells);
    return status;
}

static Status add_column(PartsSoFar *so_far, const Sniffer *sniffer, unsigned column) {
    const Layout *layout = sniffer->layout;
    const char *label = so_far->units[column].label;
    const char *bare_label = so_far->units[column].bare_label;
    char *name = so_far->units[column].name;
    ColumnUnit unit = sniffer->units[column];
    TRY(sniffer->knows_unit[column] ? STATUS_OK : find_bare(layout, column, &unit));
    if (unit.first.number == 0) {
        so_far->units[column].bare_label = unit.bare.number ? layout->input->label : bare_label;
        return unit.bare.number && unit_is_percent(text_of(name))
                   ? refuse_cell(layout, column, &unit.bare, name, label)
                   : STATUS_OK;
    }
    if (label && !units_are_equal(text_of(name), text_of(unit.name))) {
        return refuse_cell(layout, column, &unit.first, name, label);
    }
    if (bare_label && unit_is_percent(text_of(unit.name))) {
        return refuse_cell(layout, column, &unit.first, "none", bare_label);
    }
    so_far->units[column].label = layout->input->label;
    memcpy(name, unit.name, sizeof unit.name);
    return STATUS_OK;
}

Status parts_add(PartsSoFar *so_far, const Sniffer *sniffer) {
    const TableSchema *schema = sniffer->layout->schema;
    for (unsigned column = 0; so_far->has_several && column < schema->width; column++) {
        if (column_type_is_numeric(schema->columns[column].type)) {
            so_far->has_decimal_commas |= sniffer->conventions[column] == CONVENTION_COMMA;
            TRY(add_column(so_far, sniffer, column));
        }
    }
    return STATUS_OK;
}
