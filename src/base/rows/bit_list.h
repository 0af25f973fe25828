/* From a word of bits to the numbers that they stand for. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* With this many bits set, taking four places at a time is faster than taking each set bit. */
enum { CROWDED_WORD_BITS = 16 };

/* Writes `first + (place << shift)` for the place of each set bit, and gives their count. `out` is
 * room for 64 words, any of which may be overwritten. */
static inline __attribute__((always_inline)) size_t bit_list(uint64_t bits, uint64_t first,
                                                             unsigned shift, uint64_t *out) {
    typedef uint64_t FourWords __attribute__((vector_size(32)));
    static const FourWords PLACES[16] = {
        {0}, {0},    {1},    {0, 1},    {2},    {0, 2},    {1, 2},    {0, 1, 2},
        {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    size_t count = (size_t)__builtin_popcountll(bits);
    if (count == 64) {
        for (uint64_t place = 0; place < 64; place++) {
            out[place] = first + (place << shift);
        }
    } else if (count >= CROWDED_WORD_BITS) {
        FourWords firsts = {first, first, first, first};
#pragma GCC unroll 16
        for (unsigned place = 0; place < 64; place += 4, bits >>= 4) {
            FourWords numbers = firsts + (PLACES[bits & 15] << shift);
            memcpy(out, &numbers, sizeof numbers);
            out += __builtin_popcountll(bits & 15);
            firsts += UINT64_C(4) << shift;
        }
    } else {
        for (; bits != 0; bits &= bits - 1) {
            *out++ = first + ((uint64_t)__builtin_ctzll(bits) << shift);
        }
    }
    return count;
}
