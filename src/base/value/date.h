/* Dates are strings of the form "2026-12-21", in the years 1 to 9999. */
#pragma once

#include <glib.h>

#include "base/value/store.h"

enum { DATE_LENGTH = 10, DATE_LAST_YEAR = 9999 };

/* GDate's numbers for 1970-01-01 and 9999-12-31. */
enum { DATE_EPOCH_JULIAN = 719163, DATE_LAST_JULIAN = 3652059 };

/* Gives -1 unless all are digits. */
static inline int date_read_digits(const char *digits, unsigned count) {
    int number = 0;
    for (unsigned index = 0; index < count; index++) {
        if (digits[index] < '0' || digits[index] > '9') {
            return -1;
        }
        number = number * 10 + (digits[index] - '0');
    }
    return number;
}

static inline void date_write_digits(unsigned number, unsigned count, char *out) {
    for (; count; number /= 10) {
        out[--count] = (char)('0' + number % 10);
    }
}

/* Both give false unless the calendar has that day. */
MUST_CHECK bool date_from_parts(int64_t year, int64_t month, int64_t day, GDate *date);
MUST_CHECK bool date_parse(Text text, GDate *date);

/* Whether date_parse accepts the text. */
bool date_is_plain(Text text);

/* The days from 1970-01-01 to a date that date_parse accepts. */
int64_t date_days_since_epoch(Text text);

/* Writes DATE_LENGTH bytes. */
void date_format(const GDate *date, char *out);
