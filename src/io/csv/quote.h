/* Strings as CSV writes them. Each function gives the end of what it wrote. */
#pragma once

#include "base/value/number.h"
#include "base/value/store.h"

/* The most that any of these writes. */
static inline size_t csv_quoted_bound(Text text) {
    return 2 * text.length + 4;
}

/* Always in quotes. */
char *csv_quote(char *out, Text text);

/* In quotes only where a reader would otherwise see something else. */
char *csv_quote_as_needed(char *out, Text text, char delimiter);

/* The same, with an apostrophe before the text. */
char *csv_quote_guarded(char *out, Text text, char delimiter);

/* Whether a spreadsheet would run the cell. */
static inline bool looks_like_formula(Text text) {
    Number number;
    switch (text.length > 1 ? text.bytes[0] : '\0') {
    case '=':
    case '@':
    case '\t':
    case '\r':
        return true;
    case '+':
    case '-':
        return number_parse(text, &number) == NUMBER_MALFORMED;
    default:
        return false;
    }
}
