/* Patterns for dates and times, in letters (DD-MM-YY HH:MM) or as strptime has them (%d-%m-%y). */
#pragma once

#include "base/cell/convention.h"
#include "base/cell/date_fields.h"

enum { MOST_PATTERN_STEPS = 48 };

typedef enum {
    PATTERN_LITERAL,
    PATTERN_YEAR,
    PATTERN_SHORT_YEAR,
    PATTERN_MONTH,
    PATTERN_MONTH_NAME,
    PATTERN_DAY,
    PATTERN_WEEKDAY,
    PATTERN_HOUR,
    PATTERN_MINUTE,
    PATTERN_SECOND,
    PATTERN_FRACTION,
    PATTERN_HALF_DAY,
    PATTERN_ZONE,
} PatternField;

typedef struct {
    PatternField field;
    char literal;
} PatternStep;

/* A zeroed pattern matches nothing. */
typedef struct {
    unsigned count;
    PatternStep steps[MOST_PATTERN_STEPS];
} DatePattern;

/* Gives false, and a zeroed pattern, unless the text is one with a day, a month and a year, in one
 * of the three orders that a Convention names. */
MUST_CHECK bool date_pattern_compile(const char *text, DatePattern *pattern, Convention *order);

/* Takes what the pattern matches. The text may end before a pattern's time, and may go on after a
 * pattern that has none. */
MUST_CHECK bool date_pattern_match(const DatePattern *pattern, Text *text, DateFields *fields);
