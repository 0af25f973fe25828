#include "ground/weights.h"

enum { WORD_BITS = 64 };

SumGrid sum_grid(const WeightedAtom *elements, size_t count) {
    SumGrid grid = {0};
    for (size_t i = 0; i < count; i++) {
        *(elements[i].weight < 0 ? &grid.least : &grid.most) += elements[i].weight;
        grid.stride = common_divisor(ABS(elements[i].weight), grid.stride);
    }
    grid.stride = MAX(grid.stride, 1);
    return grid;
}

/* Sets each bit that lies `distance` above one that is set. None of those is above `top`. */
static void add_shifted(uint64_t *words, uint64_t top, uint64_t distance) {
    size_t whole = distance / WORD_BITS;
    unsigned rest = distance % WORD_BITS;
    for (size_t i = top / WORD_BITS + 1; i-- > whole;) {
        uint64_t carried = rest > 0 && i > whole ? words[i - whole - 1] >> (WORD_BITS - rest) : 0;
        words[i] |= words[i - whole] << rest | carried;
    }
}

/* A run of equal weights goes in as parts of 1, 2, 4 and so on, which make up every count. */
Status sums_mark(Context *context, const WeightedAtom *elements, size_t count, SumBits sums) {
    uint64_t top = 0;
    sums.words[0] = 1;
    for (size_t start = 0, end = 0, taken = 0; start < count; start = end) {
        int64_t weight = elements[start].weight;
        taken = start > 0 && weight == elements[start - 1].weight ? taken : 0;
        while (end < count && end - start <= taken && elements[end].weight == weight) {
            end++;
        }
        taken += end - start;
        uint64_t distance = (end - start) * (uint64_t)(ABS(weight) / sums.grid.stride);
        top += distance;
        add_shifted(sums.words, top, distance);
        TRY(context_poll(context));
    }
    return STATUS_OK;
}
