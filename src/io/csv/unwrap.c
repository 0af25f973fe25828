#include "io/csv/unwrap.h"

#include "io/read/cells.h"

bool csv_take_quotes(Text *text, char quote) {
    if (text->length < 2 || text->bytes[0] != quote || text->bytes[text->length - 1] != quote ||
        quote == NO_QUOTE) {
        return false;
    }
    *text = (Text){text->bytes + 1, text->length - 2};
    return true;
}

/* A file that was joined to another brings its byte-order mark along. */
static bool take_wrapping(const CsvDialect *dialect, Text *cell) {
    if (csv_take_quotes(cell, dialect_quote(dialect))) {
        return true;
    }
    while (text_take(cell, BYTE_ORDER_MARK)) {
    }
    *cell = text_trim(*cell);
    return csv_take_quotes(cell, dialect_quote(dialect));
}

static void take_formula(Text *cell) {
    Text text = *cell;
    if (text_take(&text, LITERAL("=")) && csv_take_quotes(&text, '"') &&
        !memchr(text.bytes, '"', text.length)) {
        *cell = text;
    }
}

Text csv_strip(const CsvDialect *dialect, Text cell) {
    return take_wrapping(dialect, &cell) ? text_trim(cell) : cell;
}

/* Gives the end of what it wrote. Before any other letter or digit, the backslash is kept. */
static char *put_escaped(char *out, char escaped) {
    static const char LETTERS[] = "bfnrtv";
    const char *letter = memchr(LETTERS, escaped, sizeof LETTERS - 1);
    if (!letter && g_ascii_isalnum(escaped)) {
        *out++ = '\\';
    }
    *out++ = letter ? "\b\f\n\r\t\v"[letter - LETTERS] : escaped;
    return out;
}

static Status unescape(const CsvDialect *dialect, Arena *scratch, Text *cell, bool is_quoted) {
    const char quote = dialect_quote(dialect);
    if (!(is_quoted && memchr(cell->bytes, quote, cell->length)) &&
        !(dialect->has_escapes && memchr(cell->bytes, '\\', cell->length))) {
        return STATUS_OK;
    }
    char *copy = cell_allocate(scratch, cell->length);
    TRY_ALLOCATE(copy);
    char *out = copy;
    for (size_t i = 0; i < cell->length; i++) {
        if (dialect->has_escapes && cell->bytes[i] == '\\' && i + 1 < cell->length) {
            out = put_escaped(out, cell->bytes[++i]);
        } else {
            *out++ = cell->bytes[i];
            i += is_quoted && cell->bytes[i] == quote && cell->bytes[i + 1] == quote;
        }
    }
    *cell = (Text){copy, (size_t)(out - copy)};
    return STATUS_OK;
}

/* Takes back the padding that a last backslash protects. */
static void keep_escaped_end(Text whole, Text *cell) {
    size_t backslashes = 0;
    while (backslashes < cell->length && cell->bytes[cell->length - 1 - backslashes] == '\\') {
        backslashes++;
    }
    cell->length += backslashes % 2 && cell->bytes + cell->length < whole.bytes + whole.length;
}

Status csv_unwrap(const CsvDialect *dialect, Arena *scratch, Text *cell, bool *quoted) {
    const Text whole = *cell;
    *quoted = take_wrapping(dialect, cell);
    if (dialect->has_escapes && !*quoted) {
        keep_escaped_end(whole, cell);
        cell->length = text_equals(*cell, LITERAL("\\N")) ? 0 : cell->length;
    }
    TRY(unescape(dialect, scratch, cell, *quoted));
    if (!dialect->is_generated && !(*quoted && dialect->keeps_quoted_formulas)) {
        take_formula(cell);
    }
    return STATUS_OK;
}
