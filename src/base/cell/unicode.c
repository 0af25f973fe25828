#include "base/cell/unicode.h"

#include <assert.h>

#include "base/bytes.h"

/* GLib takes quadratic time and memory outside the budget, so it is given short pieces. */
enum { PIECE_SIZE = 128, LONGEST_PIECE = 1024 };

enum { FIRST_COMBINING = 0x300, FIRST_JAMO = 0x1100, LAST_JAMO = 0x11ff };

/* Whether a character stays as it is and leaves the one before it alone. */
static bool is_stable(gunichar character) {
    if (character < FIRST_COMBINING) {
        return true;
    }
    if (g_unichar_ismark(character) || (character >= FIRST_JAMO && character <= LAST_JAMO)) {
        return false;
    }
    gunichar base;
    gunichar mark;
    gunichar composed;
    return !g_unichar_decompose(character, &base, &mark) ||
           (mark != 0 && g_unichar_compose(base, mark, &composed) && composed == character);
}

bool unicode_is_composed(Text text) {
    for (const char *at = text.bytes; at < text.bytes + text.length; at = g_utf8_next_char(at)) {
        if ((*at & 0x80) && !is_stable(g_utf8_get_char(at))) {
            return false;
        }
    }
    return true;
}

static size_t measure_piece(Text text) {
    const char *at = text.bytes;
    while (at < text.bytes + MIN(text.length, LONGEST_PIECE) &&
           (at - text.bytes < PIECE_SIZE || !is_stable(g_utf8_get_char(at)))) {
        at = g_utf8_next_char(at);
    }
    return (size_t)(at - text.bytes);
}

size_t unicode_compose(Text text, char *out) {
    assert(g_utf8_validate_len(text.bytes, text.length, NULL));
    size_t length = 0;
    while (text.length > 0) {
        size_t piece = measure_piece(text);
        g_autofree char *normal = g_utf8_normalize(text.bytes, (gssize)piece, G_NORMALIZE_NFC);
        Text composed = text_of(normal);
        memcpy(out + length, composed.bytes, composed.length);
        length += composed.length;
        text = text_from(text, piece);
    }
    return length;
}

size_t unicode_from_windows_1252(Text text, char *out) {
    /* Bytes 0x80 to 0x9f; all others are their own code points. */
    static const gunichar2 SPECIAL[] = {
        0x20ac, 0,      0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0,      0x017d, 0,      0,      0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0,      0x017e, 0x0178,
    };
    size_t length = 0;
    for (size_t i = 0; i < text.length; i++) {
        unsigned char byte = (unsigned char)text.bytes[i];
        gunichar character = byte >= 0x80 && byte <= 0x9f ? SPECIAL[byte - 0x80] : byte;
        if (character == 0) {
            return 0;
        }
        length += (size_t)g_unichar_to_utf8(character, out + length);
    }
    return length;
}
