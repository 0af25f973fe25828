/* The one spelling to which all spellings of a value come, as 2026-12-21 is for 21 Dec 2026. */
#pragma once

#include "base/value/store.h"

enum { PLAIN_TEXT_SIZE = 64 };

/* Whether a time was spelt with a zone. */
typedef enum { ZONING_UNKNOWN, ZONING_NONE, ZONING_UTC, ZONING_OFFSET } Zoning;

typedef struct {
    char bytes[PLAIN_TEXT_SIZE]; /* UTF-8 with composed accents, and never empty */
    size_t length;
    Zoning zoning; /* set only for a timestamp */
} PlainText;

static inline Text plain_text_view(const PlainText *plain) {
    return (Text){plain->bytes, plain->length};
}
