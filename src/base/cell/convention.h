/* How a column spells what could be read in two ways: its decimal mark, or its order of day and
 * month. */
#pragma once

typedef enum {
    CONVENTION_UNKNOWN,   /* nobody has looked */
    CONVENTION_UNSETTLED, /* no cell tells */
    CONVENTION_POINT,
    CONVENTION_COMMA,
    CONVENTION_DAY_FIRST,
    CONVENTION_MONTH_FIRST,
    CONVENTION_YEAR_FIRST,
    CONVENTION_COUNT,
} Convention;
