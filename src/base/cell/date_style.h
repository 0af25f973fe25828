/* What a table's options say about its dates and timestamps, beside the order of day and month. */
#pragma once

#include <glib.h>

#include "base/cell/date_pattern.h"

/* Which day a spreadsheet's numbers count from. */
typedef enum { SERIAL_NONE, SERIAL_FROM_1900, SERIAL_FROM_1904 } SerialEpoch;

/* A zeroed style says nothing. */
typedef struct {
    bool has_order; /* the order was stated, and not found from the cells */
    DatePattern pattern;
    SerialEpoch serial;
    unsigned century; /* the first of the years that two digits can mean, or 0 */
    GTimeZone *zone;  /* on whose clock timestamps are given; NULL for UTC */
} DateStyle;

extern const DateStyle USUAL_DATE_STYLE; /* zeroed */
