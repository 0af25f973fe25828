/* A libFuzzer target for JSON arrays. Its input lacks the file's first bytes. */
#include "read_table.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size >= CHOICE_COUNT) {
        read_fuzzed_table(data, LITERAL("["), after_choices(data, size));
    }
    return 0;
}
