/* A libFuzzer target for Zstandard. Its input lacks the file's first bytes. */
#include "read_table.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size >= CHOICE_COUNT) {
        read_fuzzed_table(data, LITERAL("\x28\xb5\x2f\xfd"), after_choices(data, size));
    }
    return 0;
}
