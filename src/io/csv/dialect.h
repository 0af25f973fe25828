/* How delimited text departs from RFC 4180. */
#pragma once

#include "io/options.h"

/* Zeroed, it does not. */
typedef struct {
    char quote;          /* as in TableOptions */
    bool has_escapes;    /* a backslash takes the next character's meaning away */
    const char *comment; /* what starts a line that is no record, or NULL */
    bool is_generated;   /* by a program: a blank record is a row, and an unquoted cell is native */
    /* A quoted ="007" may be the text that was meant, as in a table that this engine wrote. */
    bool keeps_quoted_formulas;
    /* Made from a sheet: a record counts as one line, and an unquoted cell is native. */
    bool is_sheet;
} CsvDialect;

static inline char dialect_quote(const CsvDialect *dialect) {
    return dialect->quote ? dialect->quote : '"';
}

#define BYTE_ORDER_MARK LITERAL("\xef\xbb\xbf")
