#include "cli/json.h"

#include <string.h>

#include "stratal.h"

void json_append_text(GString *out, const char *text, size_t length) {
    size_t start = out->len;
    size_t room = out->allocated_len - start - 1;
    size_t needed = stratal_json_quote(text, length, out->str + start, room);
    g_string_set_size(out, start + needed);
    if (needed > room) {
        stratal_json_quote(text, length, out->str + start, needed);
    }
}

void json_append_string(GString *out, const char *string) {
    g_autofree char *valid = g_utf8_make_valid(string, -1);
    json_append_text(out, valid, strlen(valid));
}

void json_append_strings(GString *out, void *const *strings, size_t count) {
    g_string_append_c(out, '[');
    for (size_t index = 0; index < count; index++) {
        g_string_append(out, index ? ", " : "");
        json_append_string(out, strings[index]);
    }
    g_string_append_c(out, ']');
}
