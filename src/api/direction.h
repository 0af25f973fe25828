/* From a caller's direction to the engine's. */
#pragma once

#include "run/settings.h"

static inline bool is_direction(StratalDirection direction) {
    return direction == STRATAL_INPUT || direction == STRATAL_OUTPUT;
}

/* Whatever is not an output counts as an input. */
static inline TableDirection table_direction(StratalDirection direction) {
    return direction == STRATAL_OUTPUT ? TABLE_OUTPUT : TABLE_INPUT;
}
