/* What can be wrong with a row or with one of its cells. A fault is a constant that stands beside
 * the code that finds it, and is passed by its address; NULL is no fault. */
#pragma once

#include <stdbool.h>

typedef struct {
    const char *cause; /* follows the text of the cell or row */
    const char *mend;  /* `$` stands for the table's name */
    bool is_of_row;    /* and not of one column */
    bool is_fatal;     /* a fault of the whole table or run, which setting a row aside would hide */
    bool is_limit;     /* STATUS_LIMIT, where others are STATUS_DATA */
} CellFault;
