/* Turns each 64 bytes into bit masks and reads the ends of cells off them, after Langdale and
 * Lemire, "Parsing Gigabytes of JSON per Second". */
#include "io/csv/scan.h"

#include "base/bytes.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

#define ALWAYS_INLINE static inline __attribute__((always_inline))

enum { BLOCK_SIZE = 64 };

/* The steps that differ by processor. Always a constant, so that they are inlined. */
typedef struct {
    /* A bit for each byte of the block that equals `byte`. */
    uint64_t (*match)(const char *block, char byte);
    /* Bit i of the result is the parity of bits 0 to i. */
    uint64_t (*parity)(uint64_t bits);
    /* Any number if there is none. */
    uint32_t (*lowest_bit)(uint64_t bits);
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

ALWAYS_INLINE uint32_t lowest_bit_portable(uint64_t bits) {
    return (uint32_t)__builtin_ctzll(bits | UINT64_C(1) << 63);
}

/* Both write entries in groups, a few too many, because that is cheaper than a branch for each.
 * `volatile` keeps the compiler from packing a group into a vector, which costs more than it saves.
 */

ALWAYS_INLINE uint32_t append_cell_ends(volatile uint32_t *out, uint64_t ends, uint32_t offset,
                                        VectorKernels steps) {
    uint32_t count = (uint32_t)__builtin_popcountll(ends);
    do {
#pragma GCC unroll 10
        for (int i = 0; i < 10; i++) {
            *out++ = offset + steps.lowest_bit(ends);
            ends &= ends - 1;
        }
    } while (ends);
    return count;
}

ALWAYS_INLINE uint32_t append_last_cells(uint32_t *out, uint64_t record_ends, uint64_t ends,
                                         uint32_t cells_before) {
    uint32_t count = (uint32_t)__builtin_popcountll(record_ends);
    do {
        for (int i = 0; i < 2; i++) {
            uint64_t so_far = record_ends ^ (record_ends - 1);
            *out++ = cells_before + (uint32_t)__builtin_popcountll(ends & so_far);
            record_ends &= record_ends - 1;
        }
    } while (record_ends);
    return count;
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

ALWAYS_INLINE Masks read_block(const char *block, char delimiter, Carry *carry,
                               VectorKernels steps) {
    uint64_t quotes = steps.match(block, '"') & -(uint64_t)(delimiter != WHOLE_LINES);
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

ALWAYS_INLINE bool scan_blocks(CsvScan *scan, VectorKernels steps) {
    const CsvScan in = *scan;
    Carry carry = {.may_open = 1};
    uint32_t cell_count = 0;
    uint32_t record_count = 0;
    uint32_t line_count = 0;
    for (uint32_t offset = in.first; offset < in.length; offset += BLOCK_SIZE) {
        Masks masks = read_block(in.bytes + offset, in.delimiter, &carry, steps);
        uint64_t last_ends = 0;
        uint64_t kept = UINT64_MAX;
        if (G_UNLIKELY(offset + BLOCK_SIZE >= in.stop)) {
            uint32_t early = in.stop > offset ? in.stop - 1 - offset : 0;
            last_ends = masks.record_ends >> early << early;
            kept = last_ends ^ (last_ends - 1);
        }
        if (masks.irregular & kept) {
            return false;
        }
        line_count += (uint32_t)__builtin_popcountll(masks.line_ends & kept);
        record_count += append_last_cells(in.last_cells + 1 + record_count,
                                          masks.record_ends & kept, masks.cell_ends, cell_count);
        cell_count +=
            append_cell_ends(in.cell_ends + 1 + cell_count, masks.cell_ends & kept, offset, steps);
        if (last_ends) {
            scan->record_count = record_count;
            scan->has_returns = carry.has_returns;
            scan->line_count = line_count;
            scan->end = offset + steps.lowest_bit(last_ends) + 1;
            return scan->end <= in.length;
        }
    }
    return false;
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

WITH_AVX2 ALWAYS_INLINE uint32_t lowest_bit_bmi(uint64_t bits) {
    return (uint32_t)_tzcnt_u64(bits);
}

WITH_AVX2 static bool scan_avx2(CsvScan *scan) {
    return scan_blocks(scan, (VectorKernels){match_avx2, parity_by_multiplying, lowest_bit_bmi});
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
        return scan_blocks(scan, (VectorKernels){match_sse2, parity_portable, lowest_bit_portable});
#else
    case SCANNER_AVX2:
    case SCANNER_SSE2:
#endif
    case SCANNER_PORTABLE:
        break;
    }
    return scan_blocks(scan, (VectorKernels){match_portable, parity_portable, lowest_bit_portable});
}
