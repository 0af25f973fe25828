/* A libFuzzer target for the table readers, whose file may be anything. */
#include "read_table.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size >= CHOICE_COUNT) {
        read_fuzzed_table(data, LITERAL(""), after_choices(data, size));
    }
    return 0;
}
