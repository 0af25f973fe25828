/* Spells a cell's number as the number, date or time that a spreadsheet shows, in the plain forms
 * that need no guess at a decimal mark or at the order of day and month. */
#pragma once

#include "io/workbook/styles.h"

enum {
    SHOWN_DIGITS = 15, /* all that a spreadsheet keeps of a number */
    SHOWN_SIZE = 64,
};

/* Both give the length, or 0 where the cell holds no such value. A zero byte follows the text. */

size_t show_number(const Workbook *workbook, Text number, NumberFormat format,
                   char out[SHOWN_SIZE]);

/* For the dates and times that the strict dialect stores as ISO 8601. */
size_t show_iso_date(Text date, NumberFormat format, char out[SHOWN_SIZE]);
