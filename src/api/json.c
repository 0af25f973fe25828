/* The library's JSON escaping, for front ends that print JSON of their own. */
#include "stratal.h"

#include "base/json.h"

size_t stratal_json_quote(const char *text, size_t length, char *out, size_t capacity) {
    Text given = {text, length};
    if (capacity < json_quoted_bound(length)) {
        size_t needed = json_quoted_length(given);
        if (needed > capacity) {
            return needed;
        }
    }
    return (size_t)(json_quote(out, given) - out);
}
