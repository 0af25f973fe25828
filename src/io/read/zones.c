#include "io/read/zones.h"

static const CellFault FAULT_MISSING_ZONE = {
    "has no time zone, unlike the first time in its column",
    "name the zone of such times, as in --set $.zone=Europe/Paris or --set $.zone=UTC",
    .is_fatal = true};
static const CellFault FAULT_STRAY_ZONE = {
    "has a time zone, unlike the first time in its column",
    "name the zone of the times without one, as in --set $.zone=Europe/Paris or --set $.zone=UTC",
    .is_fatal = true};

static Status find_first_zoning(Cells *cells, unsigned column, Zoning *zoning) {
    RecordPosition position = cells->layout->first_row;
    do {
        TRY(cells_take_ahead(cells, &position, column));
        for (size_t row = 0; row < cells->count && *zoning == ZONING_UNKNOWN; row++) {
            Text text = text_trim(cells->columns[column].texts[row]);
            if (text.length > 0 && !cells->faults[row].fault) {
                *zoning = timestamp_zoning(text, &cells->layout->options->date_style);
            }
        }
    } while (cells->count > 0 && *zoning == ZONING_UNKNOWN);
    return STATUS_OK;
}

Status zones_survey(const Layout *layout, ColumnZones *zones) {
    for (unsigned column = 0; column < layout->schema->width; column++) {
        if (layout->schema->columns[column].type != COLUMN_TIMESTAMP ||
            layout->options->date_style.zone || zones->zonings[column] != ZONING_UNKNOWN) {
            continue;
        }
        Cells *cells = cells_new(layout);
        TRY_ALLOCATE(cells);
        Status status = find_first_zoning(cells, column, &zones->zonings[column]);
        cells_free(cells);
        TRY(status);
    }
    return STATUS_OK;
}

static void warn_of_move(const Layout *layout, unsigned column) {
    const Column *declared = &layout->schema->columns[column];
    const char *name = layout->schema->name;
    diagnostics_classed_warning(
        layout->context->diagnostics, WARNING_TIME_ZONE, declared->location,
        "%s: the times in column %s have a time zone and are read as UTC, where their day may be "
        "another; say so with --set %s.zone=UTC, or choose a clock, as in "
        "--set %s.zone=Europe/Paris",
        layout->input->label, declared->name, name, name);
}

/* A share cannot know that the others hold no times without a zone. */
const CellFault *zones_check(const Layout *layout, unsigned column, Zoning zoning) {
    if (!layout->zones || layout->zones->zonings[column] == ZONING_UNKNOWN) {
        return NULL;
    }
    if (zones_are_expected(layout, column) == (zoning == ZONING_NONE)) {
        return zoning == ZONING_NONE ? &FAULT_MISSING_ZONE : &FAULT_STRAY_ZONE;
    }
    bool is_doubtful =
        zoning == ZONING_OFFSET || (zoning == ZONING_UTC && layout->options->is_share);
    if (is_doubtful && !atomic_exchange(&layout->zones->has_warned[column], true)) {
        warn_of_move(layout, column);
    }
    return NULL;
}
