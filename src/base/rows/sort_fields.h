/* How a column becomes a field of a few bits that sorts as its values do. */
#pragma once

#include "base/context.h"
#include "base/rows/rows.h"

/* A value's ordinal is `(value - least) >> step`. That is its field, unless there are ranks. */
typedef struct {
    Value least;
    unsigned step;
    unsigned bits;
    uint32_t *ranks; /* by ordinal, for strings that repeat */
    Rows ranked;     /* those strings, in order */
} SortField;

/* `*is_found` turns out false if the column has no such field. A key is ordered as its words. Clear
 * the field in any case. */
MUST_CHECK Status sort_field_find(Context *context, const Rows *rows, unsigned column,
                                  unsigned key_count, SortField *field, bool *is_found);
void sort_field_clear(SortField *field);

static inline unsigned bits_of(uint64_t word) {
    return word == 0 ? 0 : 64 - (unsigned)__builtin_clzll(word);
}

static inline uint64_t sort_field_ordinal(const SortField *field, Value value) {
    return ((uint64_t)value - (uint64_t)field->least) >> field->step;
}

static inline uint64_t sort_field_pack(const SortField *field, Value value) {
    uint64_t ordinal = sort_field_ordinal(field, value);
    return field->ranks ? field->ranks[ordinal] : ordinal;
}

static inline Value sort_field_unpack(const SortField *field, uint64_t packed) {
    return field->ranks ? field->ranked.columns[0][packed]
                        : (Value)((uint64_t)field->least + (packed << field->step));
}
