/* What the number format of each of a workbook's styles says that a number is. */
#pragma once

#include "io/workbook/package.h"

typedef enum {
    SHOWS_NUMBER,
    SHOWS_DATE,
    SHOWS_TIMESTAMP,
    SHOWS_TIME,     /* of day */
    SHOWS_DURATION, /* as [h]:mm does */
} NumberMeaning;

enum { MOST_PADDED_DIGITS = 38 };

/* A zeroed one is General. */
typedef struct {
    NumberMeaning meaning;
    unsigned padded_digits; /* 5 for 00000 */
} NumberFormat;

typedef VECTOR(NumberFormat) StyleFormats;

/* Gives a format for each style, by its number. The caller frees them, even after a failure. */
MUST_CHECK Status styles_read(const Workbook *workbook, StyleFormats *formats);
