#include "base/bytes.h"

enum { SHOWN_CHARACTERS = 60 };

static bool is_padding(char byte) {
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
}

Text text_trim(Text text) {
    const Text no_break_space = LITERAL("\u00a0");
    while (text.length > 0) {
        if (is_padding(text.bytes[0])) {
            text = text_from(text, 1);
        } else if (is_padding(text.bytes[text.length - 1])) {
            text.length--;
        } else if (text.length >= 2 &&
                   text_equals(text_from(text, text.length - 2), no_break_space)) {
            text.length -= 2;
        } else if (!text_take(&text, no_break_space)) {
            break;
        }
    }
    return text;
}

void text_show(Text text, GString *out) {
    g_string_append_c(out, '"');
    for (unsigned shown = 0; text.length > 0 && shown < SHOWN_CHARACTERS; shown++) {
        gunichar character = g_utf8_get_char_validated(text.bytes, (gssize)MIN(text.length, 4));
        size_t length = 1;
        if (g_unichar_validate(character) && g_unichar_isprint(character)) {
            length = (size_t)g_unichar_to_utf8(character, NULL);
            g_string_append_unichar(out, character);
        } else if (text.bytes[0] == '\n') {
            g_string_append(out, "\\n");
        } else {
            g_string_append_printf(out, "\\x%02X", (unsigned char)text.bytes[0]);
        }
        text = text_from(text, length);
    }
    g_string_append(out, text.length > 0 ? "...\"" : "\"");
}

char *alternatives_list(const char *const *words, size_t count) {
    GString *list = g_string_new(NULL);
    for (size_t i = 0; i < count; i++) {
        if (i > 0) {
            g_string_append(list, i + 1 < count ? ", " : " or ");
        }
        g_string_append(list, words[i]);
    }
    return g_string_free(list, FALSE);
}
