/* A name with an arity, and maps keyed by them. */
#pragma once

#include <glib.h>

#include "base/value/value.h"

typedef struct {
    Value name; /* a string */
    unsigned arity;
    bool is_negated;
    bool is_function;
} Signature;

typedef GHashTable SignatureMap;
#define SIGNATURE_ABSENT UINT32_MAX

SignatureMap *signature_map_new(void);

/* Accepts NULL. */
void signature_map_free(SignatureMap *map);

/* The number that was put last, or SIGNATURE_ABSENT. */
uint32_t signature_map_get(SignatureMap *map, Signature signature);
void signature_map_put(SignatureMap *map, Signature signature, uint32_t number);
