#include "io/csv/quote.h"

#include "io/fixture.h"

Test(quote, a_byte_that_needs_quotes_gets_them_wherever_it_stands) {
    for (size_t length = 3; length <= 26; length++) {
        for (size_t at = 1; at + 1 < length; at++) {
            for (const char *byte = ";\"\n\r\t,\xbb"; *byte; byte++) {
                char cell[26];
                char out[2 * sizeof cell + 4];
                memset(cell, 'x', length);
                cell[at] = *byte;
                size_t written =
                    (size_t)(csv_quote_as_needed(out, (Text){cell, length}, ';') - out);
                bool is_quoted = strchr(";\"\n\r", *byte) != NULL;
                cr_assert(written == length + (is_quoted ? 2 : 0) + (*byte == '"') &&
                              memcmp(out + is_quoted, cell, at + 1) == 0,
                          "byte %d at %zu of %zu", *byte, at, length);
            }
        }
    }
}
