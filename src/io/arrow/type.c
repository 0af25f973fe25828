#include "io/arrow/type.h"

#include <string.h>

#include "base/value/timestamp.h"

static const struct {
    const char *format;
    ArrowType type;
} PLAIN_TYPES[] = {
    {"n", {ARROW_NULL}},
    {"b", {ARROW_BOOL}},
    {"c", {ARROW_SIGNED, 1}},
    {"s", {ARROW_SIGNED, 2}},
    {"i", {ARROW_SIGNED, 4}},
    {"l", {ARROW_SIGNED, 8}},
    {"C", {ARROW_UNSIGNED, 1}},
    {"S", {ARROW_UNSIGNED, 2}},
    {"I", {ARROW_UNSIGNED, 4}},
    {"L", {ARROW_UNSIGNED, 8}},
    {"e", {ARROW_FLOAT, 2}},
    {"f", {ARROW_FLOAT, 4}},
    {"g", {ARROW_FLOAT, 8}},
    {"u", {ARROW_TEXT, 4}},
    {"z", {ARROW_TEXT, 4}},
    {"U", {ARROW_TEXT, 8}},
    {"Z", {ARROW_TEXT, 8}},
    {"vu", {ARROW_TEXT_VIEW, 16}},
    {"vz", {ARROW_TEXT_VIEW, 16}},
    {"tdD", {ARROW_MOMENT, 4, 0}},
    {"tdm", {ARROW_MOMENT, 8, 1000}},
    {"tts", {ARROW_TIME, 4, 1}},
    {"ttm", {ARROW_TIME, 4, 1000}},
    {"ttu", {ARROW_TIME, 8, 1000000}},
    {"ttn", {ARROW_TIME, 8, 1000000000}},
};

/* "PRECISION,SCALE" or "PRECISION,SCALE,BITS". */
static ArrowType read_decimal(const char *parameters) {
    g_auto(GStrv) parts = g_strsplit(parameters, ",", 3);
    gint64 scale = 0;
    gint64 bits = 128;
    if (g_strv_length(parts) < 2 ||
        !g_ascii_string_to_signed(parts[1], 10, -ARROW_MOST_SCALE, ARROW_MOST_SCALE, &scale,
                                  NULL) ||
        (parts[2] && !g_ascii_string_to_signed(parts[2], 10, 32, 256, &bits, NULL)) ||
        (bits & (bits - 1)) != 0) {
        return (ArrowType){ARROW_UNREADABLE};
    }
    return (ArrowType){ARROW_DECIMAL, (unsigned)bits / 8, .scale = (int)scale};
}

/* "UNIT:ZONE", where the zone may be empty. */
static ArrowType read_timestamp(const char *parameters) {
    static const char UNITS[] = "smun";
    static const int64_t TICKS[] = {1, 1000, 1000000, 1000000000};
    const char *unit = parameters[0] ? strchr(UNITS, parameters[0]) : NULL;
    if (!unit || parameters[1] != ':') {
        return (ArrowType){ARROW_UNREADABLE};
    }
    ArrowType type = {ARROW_MOMENT, 8, TICKS[unit - UNITS]};
    const char *zone = parameters + 2;
    if (*zone) {
        type.zone = timestamp_zone_named(zone);
        type.kind = type.zone ? ARROW_MOMENT : ARROW_UNREADABLE;
    }
    return type;
}

static ArrowType read_format(const char *format) {
    for (size_t i = 0; format && i < G_N_ELEMENTS(PLAIN_TYPES); i++) {
        if (strcmp(format, PLAIN_TYPES[i].format) == 0) {
            return PLAIN_TYPES[i].type;
        }
    }
    if (format && g_str_has_prefix(format, "d:")) {
        return read_decimal(format + 2);
    }
    return format && g_str_has_prefix(format, "ts") ? read_timestamp(format + 2)
                                                    : (ArrowType){ARROW_UNREADABLE};
}

/* Metadata are a count of pairs, and then each key and value after its length. */
static int32_t take_length(const char **metadata) {
    int32_t length;
    memcpy(&length, *metadata, sizeof length);
    *metadata += sizeof length;
    return MAX(length, 0);
}

static Text take_text(const char **metadata) {
    size_t length = (size_t)take_length(metadata);
    *metadata += length;
    return (Text){*metadata - length, length};
}

Text arrow_extension_name(const struct ArrowSchema *schema) {
    const char *metadata = schema->metadata;
    for (int32_t left = metadata ? take_length(&metadata) : 0; left > 0; left--) {
        Text key = take_text(&metadata);
        Text value = take_text(&metadata);
        if (text_equals(key, LITERAL("ARROW:extension:name"))) {
            return value;
        }
    }
    return schema->dictionary ? arrow_extension_name(schema->dictionary) : LITERAL("");
}

/* An extension's numbers are mostly codes: pandas stores the period 2026-01 as 672. */
static bool holds_codes(const struct ArrowSchema *schema, ArrowKind kind) {
    if (kind != ARROW_SIGNED && kind != ARROW_UNSIGNED) {
        return false;
    }
    Text name = arrow_extension_name(schema);
    return name.length > 0 && !text_equals(name, LITERAL("arrow.bool8"));
}

static ArrowType read_storage(const struct ArrowSchema *schema) {
    ArrowType outer = read_format(schema->format);
    if (!schema->dictionary) {
        return outer;
    }
    arrow_type_clear(&outer);
    if ((outer.kind != ARROW_SIGNED && outer.kind != ARROW_UNSIGNED) ||
        schema->dictionary->dictionary) {
        return (ArrowType){ARROW_UNREADABLE};
    }
    ArrowType type = read_format(schema->dictionary->format);
    type.index_size = outer.size;
    type.index_is_signed = outer.kind == ARROW_SIGNED;
    return type;
}

ArrowType arrow_type_read(const struct ArrowSchema *schema) {
    ArrowType type = read_storage(schema);
    return holds_codes(schema, type.kind) ? (ArrowType){ARROW_UNREADABLE} : type;
}

void arrow_type_clear(ArrowType *type) {
    g_clear_pointer(&type->zone, g_time_zone_unref);
}

/* A buffer may be missing only where it would be empty. */
static bool has_buffers(ArrowKind kind, const struct ArrowArray *array, int64_t length) {
    if (!array || array->offset < 0 || array->length < length) {
        return false;
    }
    if (kind == ARROW_NULL || array->length == 0) {
        return true;
    }
    int64_t least = kind == ARROW_TEXT || kind == ARROW_TEXT_VIEW ? 3 : 2;
    return array->n_buffers >= least && array->buffers && array->buffers[1];
}

bool arrow_type_fits(const ArrowType *type, const struct ArrowArray *array, int64_t length) {
    if (type->index_size == 0) {
        return has_buffers(type->kind, array, length);
    }
    return has_buffers(ARROW_SIGNED, array, length) &&
           has_buffers(type->kind, array->dictionary, 0);
}
