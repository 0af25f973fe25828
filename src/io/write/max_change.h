/* The option `max-change`: refuses a table whose number of rows is too far from that of the table
 * that it would replace. */
#pragma once

#include "io/place.h"

/* Refuses the option for a stream, which has no earlier rows to compare with. */
MUST_CHECK Status max_change_check_place(Context *context, const char *table,
                                         const TableOptions *options, const Place *place);

/* Counts the rows of the file at `place`, unless there is none yet, and compares. */
MUST_CHECK Status max_change_check_file(Context *context, const TableSchema *schema,
                                        const TableOptions *options, const Place *place,
                                        uint64_t new_rows);

typedef struct {
    const char *label; /* of the place */
    uint64_t old_rows;
    uint64_t new_rows;
} RowChange;

MUST_CHECK Status max_change_check(Context *context, const TableSchema *schema,
                                   const TableOptions *options, RowChange change);
