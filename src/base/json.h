/* Writes text as a JSON string. Quotes, backslashes and control characters are escaped, and all
 * other bytes are copied, so the result is valid JSON if the text is UTF-8. */
#pragma once

#include <glib.h>

#include "base/value/store.h"

/* The most that json_quote writes for a text of this length. */
static inline size_t json_quoted_bound(size_t length) {
    return (sizeof "\\u0000" - 1) * length + 2;
}

/* Exactly what it writes for this text. */
size_t json_quoted_length(Text text);

/* Writes the string with its quotes and no zero byte, and gives the end. */
char *json_quote(char *out, Text text);

void json_append_quoted(GString *out, Text text);
