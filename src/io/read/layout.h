/* Where the declared columns and the first row are in an input. */
#pragma once

#include "io/file/input.h"
#include "io/read/row_checks.h"

typedef struct Layout {
    Context *context;
    const TableSchema *schema;
    const TableOptions *options;
    const Input *input;
    uint64_t earlier_rows;     /* in the table's parts before this one */
    size_t known_strings;      /* in the store before any of this input's rows was converted */
    struct ColumnZones *zones; /* NULL where time zones are not checked */

    /* The format's find_layout changes those of these that apply. */
    File rows;                     /* the input's file, borrowed, up to the end of the last row */
    RecordPosition first_row;      /* at first the start of the input */
    unsigned positions[MAX_WIDTH]; /* of each declared column in a record; at first 0, 1, .. */
    uint64_t skipped_line;         /* the first line above the header that looks like a row, or 0 */
    bool hints_at_decimal_comma;   /* so 1.234 is not taken for a decimal without other evidence */
    DateStyle date_style;          /* at first that of the options */
    const RowChecks *checks;       /* or NULL */
    void *details;                 /* the format's own, from g_malloc */
} Layout;

/* Fills in all but the first seven fields. The layout must be cleared even after a failure. */
MUST_CHECK Status layout_find(Layout *layout);

void layout_clear(Layout *layout);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Layout, layout_clear)
