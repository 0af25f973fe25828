/* What the libFuzzer targets for the table readers share. The first bytes of their input choose the
 * column types and the options. */
#pragma once

#include "base/bytes.h"

enum { CHOICE_COUNT = 2 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline Text after_choices(const uint8_t *data, size_t size) {
    return text_from((Text){(const char *)data, size}, CHOICE_COUNT);
}

/* Reads a file of `head` and then `rest` in parallel and again in order, which must give the same
 * rows, or else a message. */
void read_fuzzed_table(const uint8_t choices[CHOICE_COUNT], Text head, Text rest);
