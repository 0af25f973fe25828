#include <string.h>

#include "api/client.h"

Test(json, a_string_is_written_only_where_it_fits) {
    static const char TEXT[] = "a\"b\\c\nd\t\0\x1f é";
    static const char QUOTED[] = "\"a\\\"b\\\\c\\nd\\u0009\\u0000\\u001f é\"";
    const size_t length = strlen(QUOTED);
    cr_assert_eq(stratal_json_quote(TEXT, sizeof TEXT - 1, NULL, 0), length);
    for (size_t capacity = 0; capacity < 100; capacity++) {
        char out[100];
        char expected[sizeof out];
        memset(out, '#', sizeof out);
        memset(expected, '#', sizeof expected);
        memcpy(expected, QUOTED, capacity >= length ? length : 0);
        cr_assert_eq(stratal_json_quote(TEXT, sizeof TEXT - 1, out, capacity), length);
        cr_assert_arr_eq(out, expected, sizeof out, "capacity %zu", capacity);
    }
}
