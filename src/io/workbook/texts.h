/* The text of a workbook's cells, as quoted cells of CSV. */
#pragma once

#include "io/workbook/package.h"

/* Appends stored text in quotes, and undoes its escapes, such as _x000D_. Changes `stored`. */
MUST_CHECK Status stored_text_quote(Memory *memory, Bytes *stored, Bytes *out);

/* Whether the text starts with an escape. */
bool starts_with_escape(Text text);

/* Collects a string, whether plain or in runs of several fonts. Call it for each element inside the
 * string; `level` is 1 for a child. Phonetic guides are passed over. */
typedef struct {
    Bytes text;
    bool is_in_run;
} RichText;

void rich_text_start(RichText *rich, XmlReader *xml, const char *name, unsigned level);

/* The strings that cells refer to by number. */
typedef struct {
    Bytes quoted;
    VECTOR(size_t) ends;
} SharedStrings;

/* The caller frees them, even after a failure. */
MUST_CHECK Status shared_strings_read(const Workbook *workbook, SharedStrings *strings);
void shared_strings_free(Memory *memory, SharedStrings *strings);

/* An empty string has no quotes either. */
static inline Text shared_string(const SharedStrings *strings, size_t number) {
    size_t start = number > 0 ? strings->ends.items[number - 1] : 0;
    size_t length = strings->ends.items[number] - start;
    return length > 0 ? (Text){strings->quoted.items + start, length} : LITERAL("");
}
