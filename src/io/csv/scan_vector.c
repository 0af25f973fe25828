/* Turns each 64 bytes into bit masks and reads the ends of cells off them, after Langdale and
 * Lemire, "Parsing Gigabytes of JSON per Second". */
#include "io/csv/scan.h"

#include "base/bytes.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* All masks of a stripe are found before any is listed. One loop that did both would be a long
 * chain of dependent steps, and would run out of registers. */
enum { BLOCK_SIZE = 64, STRIPE_BLOCKS = 64 };

typedef struct {
    uint32_t offset;
    uint32_t block_count;
    uint64_t cell_ends[STRIPE_BLOCKS];
    uint64_t record_ends[STRIPE_BLOCKS];
} Stripe;

/* The steps that differ by processor. Always a constant, so that they are inlined. */
typedef struct {
    /* A bit for each byte of the block that equals `byte`. */
    uint64_t (*match)(const char *block, char byte);
    /* Bit i of the result is the parity of bits 0 to i. */
    uint64_t (*parity)(uint64_t bits);
    /* Writes the offset of each cell's end, and perhaps a few entries more. */
    void (*list_cell_ends)(const Stripe *stripe, uint32_t *out);
} VectorKernels;

ALWAYS_INLINE uint64_t match_portable(const char *block, char byte) {
    uint64_t mask = 0;
    for (int i = 0; i < BLOCK_SIZE; i += 8) {
        uint64_t word = load_word(block + i) ^ EVERY_BYTE((unsigned char)byte);
        uint64_t zeros =
            ~(((word & EVERY_BYTE(0x7f)) + EVERY_BYTE(0x7f)) | word | EVERY_BYTE(0x7f));
        mask |= (zeros * UINT64_C(0x0002040810204081)) >> 56 << i;
    }
    return mask;
}

ALWAYS_INLINE uint64_t parity_portable(uint64_t bits) {
    for (int shift = 1; shift < BLOCK_SIZE; shift *= 2) {
        bits ^= bits << shift;
    }
    return bits;
}

/* Both write entries in groups, a few too many, because that is cheaper than a branch for each.
 * `volatile` keeps the compiler from packing a group into a vector, which costs more than it saves.
 */

ALWAYS_INLINE void list_cell_ends_portable(const Stripe *stripe, uint32_t *entries) {
    for (uint32_t block = 0; block < stripe->block_count; block++) {
        uint32_t offset = stripe->offset + block * BLOCK_SIZE;
        uint64_t ends = stripe->cell_ends[block];
        volatile uint32_t *out = entries;
        entries += __builtin_popcountll(ends);
        do {
#pragma GCC unroll 10
            for (int i = 0; i < 10; i++) {
                *out++ = offset + (uint32_t)__builtin_ctzll(ends | UINT64_C(1) << 63);
                ends &= ends - 1;
            }
        } while (ends);
    }
}

/* Adds the stripe's records to the scan's, and its cells to `*cell_count`. */
ALWAYS_INLINE void list_last_cells(const Stripe *stripe, CsvScan *scan, uint32_t *cell_count) {
    uint32_t *entries = scan->last_cells + 1 + scan->record_count;
    uint32_t cells_before = *cell_count;
    for (uint32_t block = 0, count = stripe->block_count; block < count; block++) {
        uint64_t ends = stripe->cell_ends[block];
        uint64_t record_ends = stripe->record_ends[block];
        volatile uint32_t *out = entries;
        entries += __builtin_popcountll(record_ends);
        do {
            for (int i = 0; i < 2; i++) {
                uint64_t so_far = record_ends ^ (record_ends - 1);
                *out++ = cells_before + (uint32_t)__builtin_popcountll(ends & so_far);
                record_ends &= record_ends - 1;
            }
        } while (record_ends);
        cells_before += (uint32_t)__builtin_popcountll(ends);
    }
    scan->record_count = (uint32_t)(entries - scan->last_cells - 1);
    *cell_count = cells_before;
}

/* What one block must know of the byte before it. */
typedef struct {
    uint64_t quoted; /* all ones or none */
    uint64_t may_open;
    uint64_t closed;
    bool has_returns; /* anywhere so far */
} Carry;

typedef struct {
    uint64_t line_ends;
    uint64_t record_ends;
    uint64_t cell_ends;
    uint64_t irregular;
} Masks;

ALWAYS_INLINE Masks read_block(const char *block, char delimiter, char quote, Carry *carry,
                               VectorKernels steps) {
    uint64_t quotes = quote == NO_QUOTE ? 0 : steps.match(block, quote);
    uint64_t feeds = steps.match(block, '\n');
    uint64_t returns = steps.match(block, '\r');
    uint64_t delimiters = steps.match(block, delimiter);
    uint64_t line_ends = feeds;
    if (returns) {
        carry->has_returns = true;
        line_ends |= returns & ~(feeds >> 1 | (uint64_t)(block[BLOCK_SIZE] == '\n') << 63);
    }
    uint64_t quoted = steps.parity(quotes) ^ carry->quoted;

    /* A doubled quote counts as closing and opening again. */
    uint64_t borders = feeds | returns | delimiters | quotes;
    uint64_t closing = quotes & ~quoted;
    uint64_t irregular = (quotes & quoted & ~(borders << 1 | carry->may_open)) |
                         ((closing << 1 | carry->closed) & ~borders);
    *carry = (Carry){-(quoted >> 63), borders >> 63, closing >> 63, carry->has_returns};
    return (Masks){line_ends, line_ends & ~quoted, (line_ends | delimiters) & ~quoted, irregular};
}

/* Fills a stripe with blocks in which the last record cannot end. False if any is irregular. */
ALWAYS_INLINE bool read_inner_blocks(CsvScan *scan, Stripe *stripe, Carry *carry,
                                     VectorKernels steps) {
    const char *bytes = scan->bytes + stripe->offset;
    const char delimiter = scan->delimiter;
    const char quote = scan_quote(scan);
    uint64_t irregular = 0;
    uint32_t line_count = 0;
    for (size_t block = 0, count = stripe->block_count; block < count; block++) {
        Masks masks = read_block(bytes + block * BLOCK_SIZE, delimiter, quote, carry, steps);
        irregular |= masks.irregular;
        line_count += (uint32_t)__builtin_popcountll(masks.line_ends);
        stripe->cell_ends[block] = masks.cell_ends;
        stripe->record_ends[block] = masks.record_ends;
    }
    scan->line_count += line_count;
    return !irregular;
}

/* The same for one block in which it can. If it does, that sets the scan's end. */
ALWAYS_INLINE bool read_outer_block(CsvScan *scan, Stripe *stripe, Carry *carry,
                                    VectorKernels steps) {
    Masks masks =
        read_block(scan->bytes + stripe->offset, scan->delimiter, scan_quote(scan), carry, steps);
    uint32_t early = scan->stop > stripe->offset ? scan->stop - 1 - stripe->offset : 0;
    uint64_t last_ends = early < BLOCK_SIZE ? masks.record_ends >> early << early : 0;
    uint64_t kept = last_ends ^ (last_ends - 1);
    stripe->block_count = 1;
    stripe->cell_ends[0] = masks.cell_ends & kept;
    stripe->record_ends[0] = masks.record_ends & kept;
    scan->line_count += (uint32_t)__builtin_popcountll(masks.line_ends & kept);
    scan->end = last_ends ? stripe->offset + (uint32_t)__builtin_ctzll(last_ends) + 1 : 0;
    return !(masks.irregular & kept);
}

ALWAYS_INLINE bool scan_blocks(CsvScan *scan, VectorKernels steps) {
    const uint32_t inner_end = MIN(scan->stop - 1, scan->length);
    Carry carry = {.may_open = 1};
    uint32_t cell_count = 0;
    Stripe stripe;
    scan->record_count = scan->line_count = scan->end = 0;
    for (stripe.offset = scan->first; stripe.offset < scan->length && scan->end == 0;
         stripe.offset += stripe.block_count * BLOCK_SIZE) {
        uint32_t inner_blocks = (inner_end - MIN(stripe.offset, inner_end)) / BLOCK_SIZE;
        stripe.block_count = MIN(inner_blocks, STRIPE_BLOCKS);
        bool is_regular = inner_blocks > 0 ? read_inner_blocks(scan, &stripe, &carry, steps)
                                           : read_outer_block(scan, &stripe, &carry, steps);
        if (!is_regular) {
            return false;
        }
        steps.list_cell_ends(&stripe, scan->cell_ends + 1 + cell_count);
        list_last_cells(&stripe, scan, &cell_count);
    }
    scan->has_returns = carry.has_returns;
    return scan->end > 0 && scan->end <= scan->length;
}

#ifdef __x86_64__

#define WITH_AVX2 __attribute__((target("avx2,bmi,bmi2,pclmul,popcnt")))

ALWAYS_INLINE uint64_t match_sse2(const char *block, char byte) {
    uint64_t mask = 0;
    for (int i = 0; i < BLOCK_SIZE; i += 16) {
        __m128i bytes = _mm_loadu_si128((const __m128i *)(block + i));
        mask |= (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte))) << i;
    }
    return mask;
}

WITH_AVX2 ALWAYS_INLINE uint64_t match_avx2(const char *block, char byte) {
    uint64_t mask = 0;
    for (int i = 0; i < BLOCK_SIZE; i += 32) {
        __m256i bytes = _mm256_loadu_si256((const __m256i *)(block + i));
        __m256i equal = _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(byte));
        mask |= (uint64_t)(uint32_t)_mm256_movemask_epi8(equal) << i;
    }
    return mask;
}

WITH_AVX2 ALWAYS_INLINE uint64_t parity_by_multiplying(uint64_t bits) {
    __m128i product =
        _mm_clmulepi64_si128(_mm_cvtsi64_si128((long long)bits), _mm_set1_epi8(-1), 0);
    return (uint64_t)_mm_cvtsi128_si64(product);
}

/* For each byte, the places of its bits, one in each byte of a word. */
#define PLACE(byte, bit)                                                                           \
    ((uint64_t)((byte) >> (bit)&1) * (bit) << 8 * __builtin_popcount((byte) % (1 << (bit))))
#define PLACES(byte)                                                                               \
    (PLACE(byte, 1) | PLACE(byte, 2) | PLACE(byte, 3) | PLACE(byte, 4) | PLACE(byte, 5) |          \
     PLACE(byte, 6) | PLACE(byte, 7))
#define PLACES_4(byte) PLACES(byte), PLACES((byte) + 1), PLACES((byte) + 2), PLACES((byte) + 3)
#define PLACES_16(byte)                                                                            \
    PLACES_4(byte), PLACES_4((byte) + 4), PLACES_4((byte) + 8), PLACES_4((byte) + 12)
#define PLACES_64(byte)                                                                            \
    PLACES_16(byte), PLACES_16((byte) + 16), PLACES_16((byte) + 32), PLACES_16((byte) + 48)
static const uint64_t BIT_PLACES[256] = {PLACES_64(0), PLACES_64(64), PLACES_64(128),
                                         PLACES_64(192)};

/* Takes no branch, since the number of cells in a block cannot be predicted. */
WITH_AVX2 ALWAYS_INLINE void list_cell_ends_by_table(const Stripe *stripe, uint32_t *out) {
    const uint8_t *bytes = (const uint8_t *)stripe->cell_ends;
    __m256i offsets = _mm256_set1_epi32((int)stripe->offset);
    for (uint32_t left = stripe->block_count; left > 0; left--) {
#pragma GCC unroll 8
        for (int i = 0; i < BLOCK_SIZE / 8; i++) {
            // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): written as words
            uint64_t byte = *bytes++;
            __m256i places =
                _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&BIT_PLACES[byte]));
            _mm256_storeu_si256((__m256i *)out, _mm256_add_epi32(places, offsets));
            offsets = _mm256_add_epi32(offsets, _mm256_set1_epi32(8));
            out += __builtin_popcountll(byte);
        }
    }
}

WITH_AVX2 static bool scan_avx2(CsvScan *scan) {
    return scan_blocks(scan,
                       (VectorKernels){match_avx2, parity_by_multiplying, list_cell_ends_by_table});
}

#endif

Scanner scanner_best(void) {
#ifdef __x86_64__
    bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                    __builtin_cpu_supports("pclmul");
    return has_avx2 ? SCANNER_AVX2 : SCANNER_SSE2;
#else
    return SCANNER_PORTABLE;
#endif
}

bool scan_regular_records(CsvScan *scan, Scanner scanner) {
    scan->cell_ends[0] = scan->first - 1;
    scan->last_cells[0] = 0;
    switch (scanner) {
#ifdef __x86_64__
    case SCANNER_AVX2:
        return scan_avx2(scan);
    case SCANNER_SSE2:
        return scan_blocks(scan,
                           (VectorKernels){match_sse2, parity_portable, list_cell_ends_portable});
#else
    case SCANNER_AVX2:
    case SCANNER_SSE2:
#endif
    case SCANNER_PORTABLE:
        break;
    }
    return scan_blocks(scan,
                       (VectorKernels){match_portable, parity_portable, list_cell_ends_portable});
}
