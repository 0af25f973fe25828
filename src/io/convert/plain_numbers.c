/* Each cell has a 64-bit lane in two vectors. Its bytes are moved to the right end of these, so
 * that a digit's place gives its weight. Lengths, signs and points come at random, and none of them
 * takes a branch. */
#include "io/convert/plain_numbers.h"

#ifdef __x86_64__

#include <glib.h>
#include <immintrin.h>

#define WITH_AVX2 __attribute__((target("avx2")))
#define ALWAYS_INLINE WITH_AVX2 static inline __attribute__((always_inline))

enum { LANES = 4, LONGEST = 16 };

/* A comparison gives all ones in the lanes where it holds. */
typedef int64_t Lanes __attribute__((vector_size(32)));
typedef uint8_t LaneBytes __attribute__((vector_size(32)));

/* The bytes are less '0', and the first one lies lowest. */
typedef struct {
    Lanes low;    /* the last eight bytes, after zeros if there are fewer */
    Lanes high;   /* those before them */
    Lanes length; /* without the minus */
    Lanes is_negative;
    Lanes is_empty;
    Lanes is_other;
} LaneDigits;

/* Both give 0 for a count outside 0 to 63. */

ALWAYS_INLINE Lanes shift_up(Lanes lanes, Lanes bits) {
    return (Lanes)_mm256_sllv_epi64((__m256i)lanes, (__m256i)bits);
}

ALWAYS_INLINE Lanes shift_down(Lanes lanes, Lanes bits) {
    return (Lanes)_mm256_srlv_epi64((__m256i)lanes, (__m256i)bits);
}

ALWAYS_INLINE Lanes bytes_down(Lanes lanes, int count) {
    return (Lanes)_mm256_srli_epi64((__m256i)lanes, 8 * count);
}

/* Adds up each lane's bytes. */
ALWAYS_INLINE Lanes byte_sum(LaneBytes bytes) {
    return (Lanes)_mm256_sad_epu8((__m256i)bytes, _mm256_setzero_si256());
}

ALWAYS_INLINE Lanes choose(Lanes condition, Lanes if_so, Lanes if_not) {
    return (Lanes)_mm256_blendv_epi8((__m256i)if_not, (__m256i)if_so, (__m256i)condition);
}

ALWAYS_INLINE __m256i load_halves(const void *low, const void *high) {
    return _mm256_loadu2_m128i(high, low);
}

ALWAYS_INLINE LaneDigits load_digits(const Text *texts) {
    __m256i even = load_halves(texts[0].bytes, texts[2].bytes);
    __m256i odd = load_halves(texts[1].bytes, texts[3].bytes);
    Lanes first = (Lanes)((LaneBytes)_mm256_unpacklo_epi64(even, odd) ^ '0');
    Lanes second = (Lanes)((LaneBytes)_mm256_unpackhi_epi64(even, odd) ^ '0');
    Lanes length = (Lanes)_mm256_unpackhi_epi64(load_halves(&texts[0], &texts[2]),
                                                load_halves(&texts[1], &texts[3]));
    Lanes is_negative = ((first & 0xff) == ('-' ^ '0')) & (length > 1);
    first ^= is_negative & ('-' ^ '0');
    Lanes bits = length << 3;
    return (LaneDigits){
        .low = shift_up(first, 64 - bits) | shift_down(first, bits - 64) |
               shift_up(second, 128 - bits),
        .high = shift_up(first, 128 - bits),
        .length = length + is_negative,
        .is_negative = is_negative,
        .is_empty = length == 0,
        .is_other = length > LONGEST,
    };
}

/* Takes out the point and the zeros that end the fraction, and gives the places that are left. */
ALWAYS_INLINE Lanes remove_point(LaneDigits *digits) {
    Lanes points = (Lanes)((LaneBytes)digits->low == ('.' ^ '0'));
    Lanes point = points & -points; /* the lowest bit of the first */
    Lanes has_point = point != 0;
    Lanes fraction = -(point << 8);
    Lanes significant = (Lanes)((LaneBytes)digits->low != 0);
    significant |= bytes_down(significant, 1);
    significant |= bytes_down(significant, 2);
    significant |= bytes_down(significant, 4);
    Lanes places = byte_sum((LaneBytes)fraction & 1);
    Lanes scale = byte_sum((LaneBytes)(fraction & significant) & 1);
    digits->is_other |= has_point & (places + 2 > digits->length);

    Lanes whole = digits->low & (point - 1);
    Lanes zero_bits = (places - scale) << 3;
    Lanes bits = zero_bits + (has_point & 8);
    digits->low = shift_up(digits->low & fraction, zero_bits) | shift_up(whole, bits) |
                  shift_down(digits->high, 64 - bits);
    digits->high = shift_up(digits->high, bits);
    return scale;
}

ALWAYS_INLINE __m256i add_up_fours(Lanes digits) {
    __m256i pairs = _mm256_maddubs_epi16((__m256i)digits, _mm256_set1_epi16(1 << 8 | 10));
    return _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 << 16 | 100));
}

ALWAYS_INLINE Lanes add_up(LaneDigits *digits) {
    __m256i largest = _mm256_max_epu8((__m256i)digits->low, (__m256i)digits->high);
    digits->is_other |= (Lanes)_mm256_subs_epu8(largest, _mm256_set1_epi8(9));
    __m256i fours = _mm256_packus_epi32(add_up_fours(digits->low), add_up_fours(digits->high));
    __m256i eights = _mm256_madd_epi16(fours, _mm256_set1_epi32(1 << 16 | 10000));
    __m256i low = _mm256_unpacklo_epi32(eights, _mm256_setzero_si256());
    __m256i high = _mm256_unpackhi_epi32(eights, eights);
    Lanes magnitude = (Lanes)low + (Lanes)_mm256_mul_epu32(high, _mm256_set1_epi64x(100000000));
    return (magnitude ^ digits->is_negative) - digits->is_negative;
}

ALWAYS_INLINE void give(const LaneDigits *digits, Lanes numbers, size_t row, Value *values,
                        RowList *others) {
    numbers |= digits->is_empty & VALUE_UNDEFINED;
    _mm256_storeu_si256((__m256i *)&values[row], (__m256i)numbers);
    if (G_LIKELY(_mm256_testz_si256((__m256i)digits->is_other, (__m256i)digits->is_other))) {
        return;
    }
    unsigned plain = (unsigned)_mm256_movemask_pd((__m256d)(digits->is_other == 0));
    for (unsigned lane = 0; lane < LANES; lane++) {
        others->rows[others->count] = (uint16_t)(row + lane);
        others->count += ~plain >> lane & 1;
    }
}

/* Both give the number of rows that they have looked at. */

WITH_AVX2 static size_t read_integers(const Text *texts, size_t count, Value *values,
                                      RowList *others) {
    size_t row = 0;
    for (; row + LANES <= count; row += LANES) {
        LaneDigits digits = load_digits(texts + row);
        Lanes integers = add_up(&digits);
        give(&digits, integers + integers, row, values, others);
    }
    return row;
}

WITH_AVX2 static size_t read_decimals(const Text *texts, size_t count, unsigned most_places,
                                      Value *values, RowList *others) {
    size_t row = 0;
    for (; row + LANES <= count; row += LANES) {
        LaneDigits digits = load_digits(texts + row);
        Lanes scale = remove_point(&digits);
        Lanes mantissa = add_up(&digits);
        Lanes decimals =
            mantissa << VALUE_LONG_TAG_BITS | scale << VALUE_TAG_BITS | VALUE_TAG_DECIMAL;
        digits.is_other |= scale > (int64_t)most_places;
        give(&digits, choose(scale == 0, mantissa + mantissa, decimals), row, values, others);
    }
    return row;
}

#endif

void plain_integers_read(const Text *texts, size_t count, Value *values, RowList *others) {
    size_t seen = 0;
#ifdef __x86_64__
    seen = __builtin_cpu_supports("avx2") ? read_integers(texts, count, values, others) : 0;
#else
    (void)texts, (void)values;
#endif
    row_list_add_range(others, seen, count);
}

void plain_decimals_read(const Text *texts, size_t count, unsigned most_places, Value *values,
                         RowList *others) {
    size_t seen = 0;
#ifdef __x86_64__
    seen = __builtin_cpu_supports("avx2") ? read_decimals(texts, count, most_places, values, others)
                                          : 0;
#else
    (void)texts, (void)most_places, (void)values;
#endif
    row_list_add_range(others, seen, count);
}
