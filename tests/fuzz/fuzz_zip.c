/* A libFuzzer target for zip archives. Its input lacks the file's first bytes. */
#include "read_table.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size >= CHOICE_COUNT) {
        read_fuzzed_table(data, LITERAL("PK"), after_choices(data, size));
    }
    return 0;
}
