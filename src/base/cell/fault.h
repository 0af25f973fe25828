/* What can be wrong with a row or with one of its cells. */
#pragma once

#include <stdbool.h>

typedef enum {
    FAULT_NONE,

    FAULT_TOO_LONG,
    FAULT_UNCLOSED_QUOTE,
    FAULT_TEXT_AFTER_QUOTE,
    FAULT_CELL_COUNT,
    FAULT_HEADER_AGAIN,
    FAULT_JSON_SYNTAX,

    /* These have a column. */
    FAULT_JSON_NESTED,
    FAULT_JSON_KEY_TWICE,
    FAULT_ENCODING,
    FAULT_ZERO_BYTE,
    FAULT_NO_NUMBER,
    FAULT_OTHER_DECIMAL_MARK,
    FAULT_AMBIGUOUS_NUMBER,
    FAULT_NUMBER_RANGE,
    FAULT_SHORTENED_NUMBER,
    FAULT_INEXACT_FLOAT,
    FAULT_FRACTION,
    FAULT_PLACES,
    FAULT_NO_DATE,
    FAULT_SERIAL_DATE,
    FAULT_OTHER_DATE_ORDER,
    FAULT_AMBIGUOUS_DATE,
    FAULT_TIME_OF_DAY,
    FAULT_NO_BOOL,
    FAULT_NO_TERM,
    FAULT_COUNT,
} FaultKind;

static inline bool fault_has_column(FaultKind fault) {
    return fault >= FAULT_JSON_NESTED;
}

/* The others are faults of the whole table or of the run, which setting a row aside would hide. */
static inline bool fault_is_rejectable(FaultKind fault) {
    return fault != FAULT_TOO_LONG && fault != FAULT_AMBIGUOUS_NUMBER &&
           fault != FAULT_AMBIGUOUS_DATE;
}
