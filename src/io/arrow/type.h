/* The Arrow types that a column may have. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "base/bytes.h"
#include "stratal_arrow.h"

typedef enum {
    ARROW_UNREADABLE,
    ARROW_NULL,
    ARROW_BOOL,
    ARROW_SIGNED,
    ARROW_UNSIGNED,
    ARROW_FLOAT,
    ARROW_DECIMAL,
    ARROW_MOMENT, /* a date or a timestamp */
    ARROW_TIME,
    ARROW_TEXT,
    ARROW_TEXT_VIEW,
} ArrowKind;

enum { ARROW_MOST_SCALE = 100 };

typedef struct {
    ArrowKind kind;
    unsigned size;       /* the bytes of a value, or of an offset into text */
    int64_t ticks;       /* in a second; 0 for a count of days */
    int scale;           /* of a decimal */
    GTimeZone *zone;     /* of a timestamp that has one */
    bool keeps_zone;     /* it is spelt out even at midnight, and to the second */
    unsigned index_size; /* 0 unless the values are in a dictionary */
    bool index_is_signed;
} ArrowType;

ArrowType arrow_type_read(const struct ArrowSchema *schema);
void arrow_type_clear(ArrowType *type);

/* Such as "pandas.period"; empty for a plain type. */
Text arrow_extension_name(const struct ArrowSchema *schema);

/* Whether `array` has the buffers that the type needs, and at least `length` items. */
bool arrow_type_fits(const ArrowType *type, const struct ArrowArray *array, int64_t length);

static inline bool arrow_type_is_text(const ArrowType *type) {
    return type->kind == ARROW_TEXT || type->kind == ARROW_TEXT_VIEW;
}
