/* The built-in functions that look for plain text, or for a pattern of SQL's LIKE, in a string. */
#include "base/builtin/pattern.h"

#include "base/builtin/builtin.h"
#include "base/bytes.h"

/* memmem takes linear time, but first builds a table that a short text does not repay. */
enum { LONGEST_SHORT_TEXT = 256 };

/* The top bit of each byte that is zero, and perhaps of some bytes after such a one. */
static uint64_t zero_bytes(uint64_t word) {
    return (word - EVERY_BYTE(1)) & ~word & EVERY_BYTE(0x80);
}

static bool is_at(const char *place, Text part) {
    return place[0] == part.bytes[0] && memcmp(place, part.bytes, part.length) == 0;
}

/* Tries eight places at a time for the part's first and last bytes. There must be that many. */
static const char *find_by_words(const char *bytes, size_t place_count, Text part) {
    size_t last = part.length - 1;
    uint64_t firsts = EVERY_BYTE((unsigned char)part.bytes[0]);
    uint64_t lasts = EVERY_BYTE((unsigned char)part.bytes[last]);
    for (size_t place = 0; place < place_count; place += sizeof(uint64_t)) {
        const char *start = bytes + MIN(place, place_count - sizeof(uint64_t));
        uint64_t likely =
            zero_bytes((load_word(start) ^ firsts) | (load_word(start + last) ^ lasts));
        for (; likely != 0; likely &= likely - 1) {
            const char *found = start + __builtin_ctzll(likely) / CHAR_BIT;
            if (is_at(found, part)) {
                return found;
            }
        }
    }
    return NULL;
}

const char *find_part(Text text, Text part) {
    if (part.length == 0 || text.length > LONGEST_SHORT_TEXT) {
        return memmem(text.bytes, text.length, part.bytes, part.length);
    }
    size_t place_count = text.length >= part.length ? text.length - part.length + 1 : 0;
    if (place_count >= sizeof(uint64_t)) {
        return find_by_words(text.bytes, place_count, part);
    }
    for (size_t place = 0; place < place_count; place++) {
        if (is_at(text.bytes + place, part)) {
            return text.bytes + place;
        }
    }
    return NULL;
}

static bool ends_with(Text text, Text end) {
    return text.length >= end.length && text_equals(text_from(text, text.length - end.length), end);
}

static bool contains(Text text, Text part) {
    return find_part(text, part) != NULL;
}

static bool is_special(char byte) {
    return byte == '%' || byte == '_' || byte == '\\';
}

static Text after_character(Text text) {
    size_t length = 1;
    while (length < text.length && !starts_character(text.bytes[length])) {
        length++;
    }
    return text_from(text, length);
}

/* Moves both past the piece of the pattern before its next `%`, if the text starts with that. */
static bool take_piece(Text *text, Text *pattern) {
    while (pattern->length > 0 && pattern->bytes[0] != '%') {
        bool is_escape =
            pattern->bytes[0] == '\\' && pattern->length > 1 && is_special(pattern->bytes[1]);
        bool is_any = pattern->bytes[0] == '_';
        if (text->length == 0 || (!is_any && text->bytes[0] != pattern->bytes[is_escape])) {
            return false;
        }
        *text = is_any ? after_character(*text) : text_from(*text, 1);
        *pattern = text_from(*pattern, is_escape ? 2 : 1);
    }
    return true;
}

/* The same for a piece that follows a `%`, at the first place where it fits. The last piece must
 * also end the text. */
static bool find_piece(Text *text, Text *pattern) {
    Text plain = {pattern->bytes, 0};
    while (plain.length < pattern->length && !is_special(plain.bytes[plain.length])) {
        plain.length++;
    }
    if (plain.length == pattern->length) {
        bool fits = ends_with(*text, plain);
        text->length = pattern->length = 0;
        return fits;
    }
    for (Text from = *text;; from = after_character(from)) {
        const char *found = plain.length > 0 ? find_part(from, plain) : from.bytes;
        if (!found) {
            return false;
        }
        from = text_from(from, (size_t)(found - from.bytes));
        Text rest = text_from(from, plain.length);
        Text pieces = text_from(*pattern, plain.length);
        if (take_piece(&rest, &pieces) && (pieces.length > 0 || rest.length == 0)) {
            *text = rest;
            *pattern = pieces;
            return true;
        }
        if (from.length == 0) {
            return false;
        }
    }
}

/* An earlier place leaves more for the pieces that follow, so no piece is ever placed again. */
static bool is_like(Text text, Text pattern) {
    bool fits = take_piece(&text, &pattern);
    while (fits && text_take(&pattern, LITERAL("%"))) {
        fits = find_piece(&text, &pattern);
    }
    return fits && text.length == 0;
}

Outcome builtin_contains(BuiltinCall *call) {
    return give_truth(call, contains(text_operand(call, 0), text_operand(call, 1)));
}

Outcome builtin_starts_with(BuiltinCall *call) {
    return give_truth(call, text_starts_with(text_operand(call, 0), text_operand(call, 1)));
}

Outcome builtin_ends_with(BuiltinCall *call) {
    return give_truth(call, ends_with(text_operand(call, 0), text_operand(call, 1)));
}

Outcome builtin_like(BuiltinCall *call) {
    return give_truth(call, is_like(text_operand(call, 0), text_operand(call, 1)));
}

PatternTest *pattern_test_of(Operator operation) {
    static const struct {
        Builtin *apply;
        PatternTest *test;
    } TESTS[] = {{builtin_contains, contains},
                 {builtin_starts_with, text_starts_with},
                 {builtin_ends_with, ends_with},
                 {builtin_like, is_like}};
    for (size_t i = 0; i < G_N_ELEMENTS(TESTS); i++) {
        if (operator_definition(operation)->apply == TESTS[i].apply) {
            return TESTS[i].test;
        }
    }
    return NULL;
}
