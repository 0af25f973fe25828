/* Strings that some tool has probably made out of something else. */
#pragma once

#include "base/bytes.h"

typedef enum {
    ODD_NULL_MARKER, /* \N, NULL */
    ODD_WHOLE_FLOAT, /* 1007.0 */
    ODD_FRACTION,    /* 2.5, beside which 1.0 is no mangled integer */
    ODD_SHORTENED,   /* 1.98E+11 */
    ODD_GUARDED,     /* '007, ="007" */
    ODD_KINDS,
    ODD_NOT = ODD_KINDS,
} Oddity;

Oddity text_oddity(Text text);

/* A filter that is quick enough for every string. */
static inline bool text_may_be_odd(Text text) {
    enum { FIRST = 1, THIRD_LAST = 2, SECOND_LAST = 4 };
    static const uint8_t PLACES[256] = {
        ['\''] = FIRST,     ['='] = FIRST,       ['+'] = THIRD_LAST, ['U'] = THIRD_LAST,
        ['E'] = THIRD_LAST, ['.'] = SECOND_LAST, [','] = SECOND_LAST};
    if (text.length < 3) {
        return text.length == 2 && text.bytes[0] == '\\';
    }
    const uint8_t *end = (const uint8_t *)text.bytes + text.length;
    return (PLACES[(uint8_t)text.bytes[0]] & FIRST) | (PLACES[end[-3]] & THIRD_LAST) |
           (PLACES[end[-2]] & SECOND_LAST);
}
