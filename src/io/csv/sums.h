/* Finds out whether a row adds up the rows above it. */
#pragma once

#include "io/csv/records.h"

/* A record, by the number of its chunk and its number there. */
typedef struct {
    uint32_t step;
    uint32_t record;
} RecordMark;

/* A chunk of a file that has been read, loaded once more. Start one with revisit_start. */
typedef struct {
    const Layout *layout;
    const RecordPosition *starts; /* of each chunk */
    Chunk chunk;
    uint32_t step; /* that of the chunk; UINT32_MAX before the first */
} Revisit;

Revisit revisit_start(const Layout *layout, const RecordPosition *starts);
MUST_CHECK Status revisit_load(Revisit *revisit, uint32_t step);

enum { NO_GAP = UINT16_MAX };

/* Whether some number in a record of `home` is the sum of two or more right above it, in rows that
 * all fill the column `gap`, and is too rare in its column to be that by chance. `above` is room
 * to work in. */
MUST_CHECK Status record_sums_above(const Revisit *home, uint32_t record, unsigned gap,
                                    Revisit *above, bool *is_sum);
