/* What a layout may know of its rows as a whole, beyond their declared cells. */
#pragma once

#include "io/format.h"

typedef struct {
    /* A sentence that names the option which a bad row seems to call for, or NULL. `$` stands for
     * the table's name. */
    const char *(*advise)(const struct Cells *cells, size_t row);

    /* An inspection looks for rows that are not what they seem. This gives NULL when the budget is
     * spent. */
    void *(*start_inspection)(const struct Layout *layout, size_t chunk_count);
    /* Sees each chunk once it is loaded. All workers call it at once, each with rising steps. */
    void (*note)(void *inspection, struct Cells *cells, size_t step, unsigned worker);
    /* These follow a reading that succeeded. The first looks at the top of all columns but one. */
    Status (*finds_decimal_commas)(void *inspection, unsigned other_than, bool *finds);
    Status (*warn)(void *inspection);
    void (*end_inspection)(void *inspection);
} RowChecks;
