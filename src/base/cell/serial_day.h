/* How a spreadsheet numbers its days, in the epoch of 1900. */
#pragma once

enum {
    SERIAL_OF_NO_DAY = 60, /* 29 February 1900, which never was */
    SERIAL_OF_1904 = 1462, /* day 0 of the other epoch */
    SERIAL_OF_1970 = 25569,
};
