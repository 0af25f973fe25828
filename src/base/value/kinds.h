/* The kinds of value that type checks tell apart, as a set of bits. */
#pragma once

#include "base/value/value.h"

enum {
    KIND_NUMBER = 1,
    KIND_STRING = 2,
    KIND_OTHER = 4, /* symbols, compound terms and tuples */
    KIND_ANY = KIND_NUMBER | KIND_STRING | KIND_OTHER,
};

typedef unsigned ValueKinds;

/* #inf, #sup and the other special values have none. */
static inline ValueKinds value_kind(Value value) {
    if (value_is_number(value)) {
        return KIND_NUMBER;
    }
    if (value_is_string(value)) {
        return KIND_STRING;
    }
    return value_is_compound(value) ? KIND_OTHER : 0;
}
