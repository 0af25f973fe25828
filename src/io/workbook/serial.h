/* How a spreadsheet numbers its days. */
#pragma once

enum {
    /* GDate's numbers for day 0 of each epoch. The first holds from March 1900 on. */
    JULIAN_OF_1900 = 693594,
    JULIAN_OF_1904 = 695056,
    FALSE_LEAP_DAY = 60, /* 29 February 1900, which never was */
};
