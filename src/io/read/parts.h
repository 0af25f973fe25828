/* What the parts of a table add up to, and what they must agree on. */
#pragma once

#include "io/read/sniffer.h"

/* Start one with its first field. */
typedef struct {
    bool has_several;
    uint64_t row_count; /* of good rows */
    bool has_decimal_commas;
    struct {
        const char *label; /* of a part with a unit in this column, or NULL */
        char name[MAX_UNIT_SIZE + 1];
        const char *bare_label; /* of a part with no unit there, and a number other than zero */
    } units[MAX_WIDTH];
} PartsSoFar;

/* Takes a part that has been read. Refuses another currency in a column, and percentages beside
 * plain numbers. */
MUST_CHECK Status parts_add(PartsSoFar *so_far, const Sniffer *sniffer);
