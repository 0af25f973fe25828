/* Values as they are written in programs. */
#pragma once

#include <glib.h>

#include "base/value/store.h"

/* Appends `value` as clingo prints it. */
void value_print(const Store *store, Value value, GString *out);

/* Stops and gives false once `out` is longer than `limit`. A term that shares its parts can be
 * exponentially longer in print than in the store. */
MUST_CHECK bool value_print_within(const Store *store, Value value, size_t limit, GString *out);

/* A limit for value_print_within under which a GString, which doubles, stays within the budget. */
static inline size_t value_print_limit(const Memory *memory) {
    return MIN(memory_limit(memory) / 4, (size_t)1 << 28);
}

enum { VALUE_BRIEF_BYTES = 200 };

/* For messages: cuts a long value short with "...". */
void value_print_brief(const Store *store, Value value, GString *out);

/* Reads one ground term that needs no evaluation; text that is none gives VALUE_UNDEFINED. */
MUST_CHECK Status value_parse(Store *store, Text text, Value *value);
