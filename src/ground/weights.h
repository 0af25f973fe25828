/* What evaluation and search both need to know about the weights of a sum. */
#pragma once

#include "ground/ground.h"

/* Search takes a sum of at least so many undecided terms, or with so many values, as a budget. */
enum { FEWEST_BUDGET_TERMS = 12 };

/* The greatest one, of numbers that are not negative. */
static inline int64_t common_divisor(int64_t first, int64_t second) {
    while (second > 1) {
        int64_t rest = first % second;
        first = second;
        second = rest;
    }
    return second == 1 ? 1 : first;
}

/* Every sum of some of the weights is `least` plus a multiple of `stride`, which is positive. */
typedef struct {
    int64_t least, most, stride;
} SumGrid;

SumGrid sum_grid(const WeightedAtom *elements, size_t count);

/* A bit for each point of a grid. */
typedef struct {
    SumGrid grid;
    uint64_t *words;
} SumBits;

static inline uint64_t sum_grid_words(SumGrid grid) {
    return (uint64_t)((grid.most - grid.least) / grid.stride) / 64 + 1;
}

/* Sets the bits, which start clear, of the sums of all subsets. Equal weights that stand together
 * cost little. */
MUST_CHECK Status sums_mark(Context *context, const WeightedAtom *elements, size_t count,
                            SumBits sums);

/* `sum` is a point of the grid. */
static inline bool sums_have(SumBits sums, int64_t sum) {
    uint64_t bit = (uint64_t)((sum - sums.grid.least) / sums.grid.stride);
    return sums.words[bit / 64] >> bit % 64 & 1;
}
