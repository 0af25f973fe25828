/* Walks the members of one JSON object. The common libraries will not do: they read numbers as
 * doubles, which loses cents, and build a tree outside the memory budget for each row. */
#pragma once

#include "base/memory/arena.h"
#include "base/value/store.h"

typedef enum { JSON_NULL, JSON_STRING, JSON_NUMBER, JSON_BOOL, JSON_NESTED } JsonKind;

typedef struct {
    Text text; /* of a string: between the quotes, escapes and all */
    JsonKind kind;
    bool has_escapes;
} JsonValue;

/* Start one as `(JsonObject){.rest = line}`. */
typedef struct {
    Text rest;
    bool is_started;
    bool is_broken;
} JsonObject;

/* False at the end of the object, or where the text turns out to be no object. */
bool json_next_member(JsonObject *object, JsonValue *key, JsonValue *value);

/* Replaces the escapes in a string. Half a surrogate pair becomes invalid UTF-8. */
MUST_CHECK Status json_unescape(Arena *scratch, JsonValue *string);
