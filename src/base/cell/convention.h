/* How a column spells what could be read in two ways: its decimal mark, or its order of day and
 * month. */
#pragma once

#include <glib.h>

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

/* For "dmy", "mdy" and "ymd" in any letter case; otherwise CONVENTION_UNKNOWN. */
static inline Convention convention_of_date_order(const char *letters) {
    if (g_ascii_strcasecmp(letters, "dmy") == 0) {
        return CONVENTION_DAY_FIRST;
    }
    if (g_ascii_strcasecmp(letters, "mdy") == 0) {
        return CONVENTION_MONTH_FIRST;
    }
    return g_ascii_strcasecmp(letters, "ymd") == 0 ? CONVENTION_YEAR_FIRST : CONVENTION_UNKNOWN;
}
