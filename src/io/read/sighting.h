/* A cell that is remembered for a later message. */
#pragma once

#include "base/bytes.h"

enum { SIGHTING_SIZE = 47 };

/* Zeroed, there is none. */
typedef struct {
    uint64_t number; /* as cells_number gives it */
    uint8_t length;
    char bytes[SIGHTING_SIZE];
} Sighting;

static inline Sighting sighting_of(uint64_t number, Text text) {
    Sighting sighting = {number, (uint8_t)MIN(text.length, SIGHTING_SIZE)};
    memcpy(sighting.bytes, text.bytes, sighting.length);
    return sighting;
}

static inline Text sighting_text(const Sighting *sighting) {
    return (Text){sighting->bytes, sighting->length};
}

static inline void sighting_keep_first(Sighting *kept, const Sighting *other) {
    if (other->number > 0 && (kept->number == 0 || other->number < kept->number)) {
        *kept = *other;
    }
}
