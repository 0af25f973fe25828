/* Random columns that lie near the limits of the loops over whole batches. */
#pragma once

#include "base/value/number.h"
#include "support/context.h"

typedef struct {
    unsigned most_bits;
    unsigned most_scale;
    unsigned oddities; /* in a thousand */
} NumberMix;

static inline NumberMix random_number_mix(GRand *random) {
    static const unsigned BITS[] = {3, 7, 16, 24, 27, 28, 31, 38, 39, 54, 55, 56, 61, 62, 63};
    static const unsigned SCALES[] = {0, 0, 1, 2, 2, 4, 7, 8, 10, 18, 19};
    return (NumberMix){BITS[g_rand_int(random) % G_N_ELEMENTS(BITS)],
                       SCALES[g_rand_int(random) % G_N_ELEMENTS(SCALES)],
                       g_rand_int(random) % 4 == 0 ? 5 : 0};
}

static inline Value random_number(Context *context, GRand *random, NumberMix mix) {
    static const char *const ODDITIES[] = {"a",    "\"a\"", "(1,2)",
                                           "#inf", "#sup",  "123456789012345678901234567890.5"};
    if (g_rand_int(random) % 1000 < mix.oddities) {
        return test_value(context, ODDITIES[g_rand_int(random) % G_N_ELEMENTS(ODDITIES)]);
    }
    uint64_t bits = (uint64_t)g_rand_int(random) << 32 | g_rand_int(random);
    WideInteger size = g_rand_int(random) % 8 == 0
                           ? ((WideInteger)1 << mix.most_bits) - (WideInteger)(bits % 3)
                           : (WideInteger)(bits >> (64 - mix.most_bits));
    Number number = {g_rand_boolean(random) ? size : -size,
                     g_rand_int(random) % (mix.most_scale + 1)};
    Value value;
    ASSERT_OK(store_number(context->store, number, &value));
    return value;
}
