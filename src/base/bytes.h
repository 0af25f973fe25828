/* Growable text on the memory budget, and small questions about text. */
#pragma once

#include <glib.h>
#include <string.h>

#include "base/memory/vector.h"
#include "base/value/store.h"

typedef VECTOR(char) Bytes;

/* A text from a string literal. */
#define LITERAL(string) ((Text){(string), sizeof(string) - 1})

static inline Text text_of(const char *string) {
    return (Text){string, strlen(string)};
}

static inline Text text_from(Text text, size_t first) {
    return (Text){text.bytes + first, text.length - first};
}

static inline bool text_equals(Text left, Text right) {
    return left.length == right.length && memcmp(left.bytes, right.bytes, left.length) == 0;
}

static inline bool text_starts_with(Text text, Text prefix) {
    return text.length >= prefix.length && memcmp(text.bytes, prefix.bytes, prefix.length) == 0;
}

/* Ignores the case of ASCII letters. */
static inline bool text_is_word(Text text, const char *word) {
    return text.length == strlen(word) && g_ascii_strncasecmp(text.bytes, word, text.length) == 0;
}

/* Moves past `prefix` if the text starts with it. */
static inline bool text_take(Text *text, Text prefix) {
    if (!text_starts_with(*text, prefix)) {
        return false;
    }
    *text = text_from(*text, prefix.length);
    return true;
}

/* The same, ignoring the case of ASCII letters. */
static inline bool text_take_word(Text *text, const char *word) {
    size_t length = strlen(word);
    if (text->length < length || !text_is_word((Text){text->bytes, length}, word)) {
        return false;
    }
    *text = text_from(*text, length);
    return true;
}

/* Moves past a run of digits and gives it. */
static inline Text text_take_digits(Text *text) {
    Text digits = {text->bytes, 0};
    while (digits.length < text->length && (unsigned char)(text->bytes[digits.length] - '0') < 10) {
        digits.length++;
    }
    *text = text_from(*text, digits.length);
    return digits;
}

/* Eight bytes, the first in the lowest place. */
static inline uint64_t load_word(const char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return GUINT64_FROM_LE(word);
}

/* Selects the first `length` bytes of a word, for lengths up to 8. */
static inline uint64_t prefix_mask(size_t length) {
    static const uint64_t MASKS[] = {0,          0xff,         0xffff,         0xffffff,
                                     0xffffffff, 0xffffffffff, 0xffffffffffff, 0xffffffffffffff,
                                     UINT64_MAX};
    return MASKS[length];
}

#define EVERY_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

MUST_CHECK static inline Status bytes_append(Memory *memory, Bytes *bytes, Text text) {
    TRY(VECTOR_RESERVE(memory, bytes, bytes->count + text.length + 1));
    // NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): room for a byte was just reserved
    memcpy(bytes->items + bytes->count, text.bytes, text.length);
    bytes->count += text.length;
    return STATUS_OK;
}

/* Without the spaces, tabs, line ends and no-break spaces around it. */
Text text_trim(Text text);

/* Appends `text` for a message: in quotes, shortened, and with unprintable bytes escaped. */
void text_show(Text text, GString *out);

/* "a, b or c", for a message; free it with g_free. */
char *alternatives_list(const char *const *words, size_t count);
