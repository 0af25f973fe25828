#include "io/json/object.h"

#include <assert.h>

#include "io/read/cells.h"

static const char ESCAPES[] = "\"\\/bfnrt";
static const char ESCAPED[] = "\"\\/\b\f\n\r\t";

enum { UNICODE_ESCAPE_SIZE = 6 };

static void skip_spaces(Text *text) {
    while (text->length > 0 &&
           (*text->bytes == ' ' || *text->bytes == '\t' || *text->bytes == '\r')) {
        *text = text_from(*text, 1);
    }
}

static bool take_sign(Text *text, char sign) {
    skip_spaces(text);
    return text_take(text, (Text){&sign, 1});
}

/* The code unit of the \uXXXX that `text` starts with, or -1. */
static int read_code_unit(Text text) {
    int unit = text.length >= UNICODE_ESCAPE_SIZE && text_take(&text, LITERAL("\\u")) ? 0 : -1;
    for (size_t i = 0; i < 4 && unit >= 0; i++) {
        int digit = g_ascii_xdigit_value(text.bytes[i]);
        unit = digit < 0 ? -1 : unit * 16 + digit;
    }
    return unit;
}

/* Starts after the opening quote. */
static bool take_string(Text *text, JsonValue *value) {
    *value = (JsonValue){.kind = JSON_STRING};
    for (size_t i = 0; i < text->length; i++) {
        if (text->bytes[i] == '"') {
            value->text = (Text){text->bytes, i};
            *text = text_from(*text, i + 1);
            return true;
        }
        if (text->bytes[i] == '\\') {
            bool is_simple =
                i + 1 < text->length && memchr(ESCAPES, text->bytes[i + 1], sizeof ESCAPES - 1);
            if (!is_simple && read_code_unit(text_from(*text, i)) < 0) {
                return false;
            }
            value->has_escapes = true;
            i++;
        }
    }
    return false;
}

static bool take_number(Text *text) {
    text_take(text, LITERAL("-"));
    if (text_take_digits(text).length == 0 ||
        (text_take(text, LITERAL(".")) && text_take_digits(text).length == 0)) {
        return false;
    }
    if (!text_take(text, LITERAL("e")) && !text_take(text, LITERAL("E"))) {
        return true;
    }
    if (!text_take(text, LITERAL("+"))) {
        text_take(text, LITERAL("-"));
    }
    return text_take_digits(text).length > 0;
}

/* Nothing inside is ever used, so only strings and brackets are followed. */
static bool take_nested(Text *text) {
    size_t depth = 0;
    while (text->length > 0) {
        char byte = text->bytes[0];
        JsonValue string;
        *text = text_from(*text, 1);
        depth += byte == '{' || byte == '[';
        if (byte == '"' && !take_string(text, &string)) {
            return false;
        }
        if ((byte == '}' || byte == ']') && --depth == 0) {
            return true;
        }
    }
    return false;
}

/* Python writes these. They make a bad cell, but leave the rest of the line readable. */
static bool take_non_finite(Text *text) {
    return text_take(text, LITERAL("NaN")) || text_take(text, LITERAL("Infinity")) ||
           text_take(text, LITERAL("-Infinity"));
}

static bool take_value(Text *text, JsonValue *value) {
    if (take_sign(text, '"')) {
        return take_string(text, value);
    }
    const char *start = text->bytes;
    bool is_whole = true;
    JsonKind kind = JSON_NUMBER;
    if (text_take(text, LITERAL("null"))) {
        kind = JSON_NULL;
    } else if (text_take(text, LITERAL("true")) || text_take(text, LITERAL("false"))) {
        kind = JSON_BOOL;
    } else if (text->length > 0 && (*start == '{' || *start == '[')) {
        kind = JSON_NESTED;
        is_whole = take_nested(text);
    } else if (!take_non_finite(text)) {
        is_whole = take_number(text);
    }
    *value =
        (JsonValue){{start, kind == JSON_NULL ? 0 : (size_t)(text->bytes - start)}, kind, false};
    return is_whole;
}

bool json_next_member(JsonObject *object, JsonValue *key, JsonValue *value) {
    Text *rest = &object->rest;
    bool is_first = !object->is_started;
    object->is_started = true;
    if (is_first && !take_sign(rest, '{')) {
        object->is_broken = true;
        return false;
    }
    if (take_sign(rest, '}')) {
        skip_spaces(rest);
        object->is_broken = rest->length > 0;
        return false;
    }
    object->is_broken =
        !((is_first || take_sign(rest, ',')) && take_sign(rest, '"') && take_string(rest, key) &&
          take_sign(rest, ':') && take_value(rest, value));
    return !object->is_broken;
}

static gunichar take_unicode_escape(Text *text) {
    gunichar unit = (gunichar)read_code_unit(*text);
    *text = text_from(*text, UNICODE_ESCAPE_SIZE);
    int next = read_code_unit(*text);
    if (unit >> 10 != 0xd800 >> 10 || next < 0xdc00 || next > 0xdfff) {
        return unit;
    }
    *text = text_from(*text, UNICODE_ESCAPE_SIZE);
    return 0x10000 + ((unit & 0x3ff) << 10 | ((gunichar)next & 0x3ff));
}

Status json_unescape(Arena *scratch, JsonValue *string) {
    if (!string->has_escapes) {
        return STATUS_OK;
    }
    assert(string->kind == JSON_STRING);
    Text rest = string->text;
    char *copy = cell_allocate(scratch, rest.length);
    TRY_ALLOCATE(copy);
    size_t length = 0;
    while (rest.length > 0) {
        if (rest.bytes[0] != '\\') {
            copy[length++] = rest.bytes[0];
            rest = text_from(rest, 1);
        } else if (rest.bytes[1] == 'u') {
            length += (size_t)g_unichar_to_utf8(take_unicode_escape(&rest), copy + length);
        } else {
            copy[length++] = ESCAPED[strchr(ESCAPES, rest.bytes[1]) - ESCAPES];
            rest = text_from(rest, 2);
        }
    }
    *string = (JsonValue){{copy, length}, JSON_STRING, false};
    return STATUS_OK;
}
