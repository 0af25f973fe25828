/* Which variables of a rule differ by a known integer, as `T` and `S` do under `S = T + 1`. */
#pragma once

#include "analyze/program.h"

/* The base of every constant. */
#define OFFSET_ZERO UINT32_MAX

/* `base + amount`, where `base` is a variable. */
typedef struct {
    uint32_t base;
    int64_t amount;
} Offset;

/* One offset for each variable; free it with g_free. */
Offset *offsets_of_rule(const Rule *rule);

/* False unless the term is a sum of at most one variable and modest integers. */
bool offset_of_term(const Offset *offsets, const Term *term, Offset *offset);
