#include "io/csv/quote.h"

#include "base/bytes.h"
#include "io/csv/dialect.h"

char *csv_quote(char *out, Text text) {
    *out++ = '"';
    while (text.length > 0) {
        const char *quote = memchr(text.bytes, '"', text.length);
        size_t length = quote ? (size_t)(quote - text.bytes) + 1 : text.length;
        out = mempcpy(out, text.bytes, length);
        if (quote) {
            *out++ = '"';
        }
        text = text_from(text, length);
    }
    *out++ = '"';
    return out;
}

/* A backslash and a point alone would end PostgreSQL's COPY, and a reader drops a byte-order mark.
 */
static bool has_odd_edges(Text text) {
    return text.length == 0 || text_equals(text, LITERAL("\\.")) ||
           (((signed char)text.bytes[0] <= ' ' ||
             (signed char)text.bytes[text.length - 1] <= ' ') &&
            (text_trim(text).length != text.length || text_starts_with(text, BYTE_ORDER_MARK)));
}

/* Sets the top bit of some byte if the word has that byte, and of none otherwise. */
static inline uint64_t find_byte(uint64_t word, char byte) {
    word ^= EVERY_BYTE((unsigned char)byte);
    return (word - EVERY_BYTE(1)) & ~word;
}

/* Copies `size` bytes, at most 8, and finds those that need quotes. */
static inline uint64_t copy_word(char *out, const char *bytes, size_t size, char delimiter) {
    uint64_t word = 0;
    memcpy(&word, bytes, size);
    memcpy(out, &word, size);
    return find_byte(word, '\n') | find_byte(word, '\r') | find_byte(word, '"') |
           find_byte(word, delimiter);
}

/* Gives whether no byte needs quotes. Words overlap, so that none reaches past the end. */
static bool copy_plain(char *out, Text text, char delimiter) {
    uint64_t found = 0;
    if (text.length >= 8) {
        size_t last = text.length - 8;
        found = copy_word(out + last, text.bytes + last, 8, delimiter);
        for (size_t at = 0; at < last; at += 8) {
            found |= copy_word(out + at, text.bytes + at, 8, delimiter);
        }
    } else if (text.length >= 4) {
        size_t last = text.length - 4;
        found = copy_word(out, text.bytes, 4, delimiter) |
                copy_word(out + last, text.bytes + last, 4, delimiter);
    } else {
        for (size_t at = 0; at < text.length; at++) {
            found |= copy_word(out + at, text.bytes + at, 1, delimiter);
        }
    }
    return (found & EVERY_BYTE(0x80)) == 0;
}

char *csv_quote_as_needed(char *out, Text text, char delimiter) {
    return !has_odd_edges(text) && copy_plain(out, text, delimiter) ? out + text.length
                                                                    : csv_quote(out, text);
}

char *csv_quote_guarded(char *out, Text text, char delimiter) {
    char *end = csv_quote_as_needed(out + 1, text, delimiter);
    bool is_quoted = out[1] == '"';
    out[0] = '"';
    out[is_quoted] = '\'';
    return end;
}
