#include "base/json.h"

#include <string.h>

static bool has_short_escape(unsigned char byte) {
    return byte == '"' || byte == '\\' || byte == '\n';
}

size_t json_quoted_length(Text text) {
    size_t length = text.length + strlen("\"\"");
    for (size_t i = 0; i < text.length; i++) {
        unsigned char byte = (unsigned char)text.bytes[i];
        if (has_short_escape(byte)) {
            length++;
        } else if (byte < ' ') {
            length += strlen("u0000");
        }
    }
    return length;
}

char *json_quote(char *out, Text text) {
    *out++ = '"';
    for (size_t i = 0; i < text.length; i++) {
        unsigned char byte = (unsigned char)text.bytes[i];
        if (has_short_escape(byte)) {
            *out++ = '\\';
            *out++ = byte == '\n' ? 'n' : (char)byte;
        } else if (byte < ' ') {
            out += g_snprintf(out, sizeof "\\u0000", "\\u%04x", byte);
        } else {
            *out++ = (char)byte;
        }
    }
    *out++ = '"';
    return out;
}

void json_append_quoted(GString *out, Text text) {
    size_t start = out->len;
    g_string_set_size(out, start + json_quoted_length(text));
    json_quote(out->str + start, text);
}
