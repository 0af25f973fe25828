/* Reads a column of numbers ahead, for what its cells show together: its decimal mark, and its
 * unit.
 */
#pragma once

#include "base/cell/unit_text.h"
#include "base/value/number.h"
#include "io/read/cells.h"

/* What speaks for and against a column's mark. It is gathered only while there is doubt. */
typedef struct {
    Sighting witness;  /* the first cell that can be read under that mark alone */
    Sighting doubtful; /* the first that is a thousand times more or less under the other */
    size_t witness_count;
    size_t doubtful_count;
} MarkEvidence;

/* Whether few cells, or none, settle how many others are read. */
static inline bool mark_is_doubtful(const MarkEvidence *evidence) {
    return evidence->doubtful_count > 0 &&
           evidence->witness_count <= MAX(1, evidence->doubtful_count / 10);
}

/* Whether a number's unit is one that its column must share. 0% is 0 in any column. */
static inline bool unit_binds(Text unit, Number number) {
    return unit.length > 0 && (number.mantissa != 0 || !unit_is_percent(unit));
}

typedef struct {
    Sighting first; /* with a unit */
    Sighting bare;  /* the first number without one, zero aside; sought only for percentages */
    char name[MAX_UNIT_SIZE + 1];
} ColumnUnit;

/* These read from the first row, and take zeroed results. */

MUST_CHECK Status number_forms_weigh_mark(Cells *cells, unsigned column, Convention mark,
                                          MarkEvidence *evidence);
MUST_CHECK Status number_forms_find_unit(Cells *cells, unsigned column, ColumnUnit *unit);
/* For a column that is known to have no unit. */
MUST_CHECK Status number_forms_find_bare(Cells *cells, unsigned column, ColumnUnit *unit);

enum { NUMBER_CELL_SIZE = 256 };

/* An unwrapped cell, trimmed and in UTF-8. `room` is used if it must be converted. */
Text number_forms_text(Text cell, char room[NUMBER_CELL_SIZE]);
