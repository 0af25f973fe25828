/* The fields of a date and a time as a cell gives them, and the readers of single fields. Each
 * reader takes its field off the front of a text. */
#pragma once

#include "base/value/store.h"

/* Before this year, eight digits are more likely to have the year at their other end. */
enum { FIRST_COMPACT_YEAR = 1300 };

typedef enum { HALF_DAY_NONE, HALF_DAY_AM, HALF_DAY_PM } HalfDay;

/* No field has been checked against the calendar or the clock. */
typedef struct {
    unsigned year;
    unsigned month;
    unsigned day;
    bool has_short_year; /* of two digits */
    unsigned hour;
    unsigned minute;
    unsigned second;
    uint32_t nanoseconds;
    bool is_too_fine; /* the fraction goes on after the nanoseconds */
    HalfDay half_day;
    bool has_zone;
    int32_t offset; /* in seconds east of UTC */
} DateFields;

typedef struct {
    unsigned value; /* of the first nine digits */
    size_t digits;
} DateNumber;

DateNumber date_take_number(Text *text, size_t most_digits);

/* Both take an English name, whole or from its first three letters on. They count from 1, and give
 * 0 for no name. */
unsigned date_take_month(Text *text);
unsigned date_take_weekday(Text *text);

/* These give false, and take nothing, where the text does not start with such a field. */

/* The digits after the point. */
bool date_take_fraction(Text *text, DateFields *fields);
/* AM or p.m. */
bool date_take_half_day(Text *text, DateFields *fields);
/* Z, UTC or GMT, an offset like +01, -0330 or +05:30, or both. */
bool date_take_zone(Text *text, DateFields *fields);
