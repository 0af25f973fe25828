/* Keeps times with a zone apart from times without one. The first become UTC, while the second may
 * be on any clock, so a column holds only one kind unless the option `zone` names that clock. */
#pragma once

#include "base/cell/date_text.h"
#include "io/read/cells.h"

/* For all parts of one table. It starts zeroed. */
typedef struct ColumnZones {
    Zoning zonings[MAX_WIDTH]; /* of each timestamp column's first readable cell */
    atomic_bool has_warned[MAX_WIDTH];
} ColumnZones;

/* Finds the zonings that no earlier part has shown. */
MUST_CHECK Status zones_survey(const Layout *layout, ColumnZones *zones);

/* Whether a time without a zone would be a fault. */
static inline bool zones_are_expected(const Layout *layout, unsigned column) {
    return layout->zones && (layout->zones->zonings[column] == ZONING_UTC ||
                             layout->zones->zonings[column] == ZONING_OFFSET);
}

/* The fault of a cell that goes against its column, or NULL. Warns where a time is moved. */
const CellFault *zones_check(const Layout *layout, unsigned column, Zoning zoning);
