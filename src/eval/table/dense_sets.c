/* Dense tables with one key column, read and written a word of keys at a time. */
#include "base/rows/bit_list.h"
#include "base/rows/vectorised.h"
#include "eval/table/dense.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

VECTORISED size_t list_keys(const KeySet *set, size_t *word, Value *restrict keys) {
    Value step = (Value)1 << set->shift;
    size_t count = 0;
    size_t at = *word;
    for (; at < set->word_count && count + WORD_BITS <= BATCH_ROWS; at++) {
        Value first = set->first + (Value)at * WORD_BITS * step;
        count += bit_list(set->words[at], (uint64_t)first, set->shift, (uint64_t *)keys + count);
    }
    *word = at;
    return count;
}

size_t key_set_read(const KeySet *set, size_t *word, Value *keys) {
    return list_keys(set, word, keys);
}

Dense *dense_for_set(Form *form, const KeySet *set) {
    if (!form || form->kind != TABLE_DENSE || form->schema.key_width != 1) {
        return NULL;
    }
    Dense *dense = (Dense *)form;
    Range range = dense->axes[0].range;
    bool in_step = ((set->first - range.low) & (((Value)1 << range.shift) - 1)) == 0;
    return range.shift == set->shift && in_step ? dense : NULL;
}

/* The cell of the set's first bit, which may lie before or after all cells. */
static int64_t first_cell(const Dense *dense, const KeySet *set) {
    return (set->first - dense->axes[0].range.low) >> set->shift;
}

uint64_t dense_filled(const Dense *dense, int64_t first, uint64_t wanted) {
    uint64_t filled = 0;
#ifdef __SSE2__
    if (!dense->form.wide && first >= 0 && (size_t)first + WORD_BITS <= dense->cell_count) {
        const __m128i *cells = (const void *)((const Word *)dense->cells + first);
        for (unsigned bit = 0; bit < WORD_BITS; bit += 16, cells += 4) {
            /* Packing saturates, so only zero becomes zero. */
            __m128i low = _mm_packs_epi32(_mm_loadu_si128(cells), _mm_loadu_si128(cells + 1));
            __m128i high = _mm_packs_epi32(_mm_loadu_si128(cells + 2), _mm_loadu_si128(cells + 3));
            __m128i empty = _mm_cmpeq_epi8(_mm_packs_epi16(low, high), _mm_setzero_si128());
            filled |= (uint64_t)(uint16_t)~_mm_movemask_epi8(empty) << bit;
        }
        return filled;
    }
#endif
    if (first >= 0 && dense->cell_count - (size_t)first < WORD_BITS) {
        wanted &= ((uint64_t)1 << (dense->cell_count - (size_t)first)) - 1;
    }
    for (; wanted != 0; wanted &= wanted - 1) {
        unsigned bit = (unsigned)__builtin_ctzll(wanted);
        size_t cell = MIN((size_t)(first + bit), dense->cell_count);
        Value value = dense_load(dense->cells, cell, dense->form.wide);
        filled |= (uint64_t)(value != VALUE_UNDEFINED) << bit;
    }
    return filled;
}

void dense_sift(const Dense *dense, const KeySet *set, bool keeps_present) {
    uint64_t flip = keeps_present ? 0 : UINT64_MAX;
    size_t word_count = dense->cell_count / WORD_BITS + 1;
    int64_t cell = first_cell(dense, set);
    for (size_t at = 0; at < set->word_count; at++, cell += WORD_BITS) {
        if (!dense->form.schema.has_values) {
            set->words[at] &= bits_from(dense->cells, word_count, cell) ^ flip;
        } else if (set->words[at] != 0) {
            set->words[at] &= dense_filled(dense, cell, set->words[at]) ^ flip;
        }
    }
}

bool dense_offer_set(Dense *dense, unsigned worker, const KeySet *set, size_t *added_count) {
    size_t low = 0;
    size_t end = set->word_count;
    while (low < end && set->words[low] == 0) {
        low++;
    }
    while (low < end && set->words[end - 1] == 0) {
        end--;
    }
    if (low == end) {
        return true;
    }
    int64_t origin = first_cell(dense, set);
    int64_t first = origin + (int64_t)low * WORD_BITS + __builtin_ctzll(set->words[low]);
    int64_t last = origin + (int64_t)end * WORD_BITS - 1 - __builtin_clzll(set->words[end - 1]);
    if (first < 0 || (size_t)last >= dense->cell_count) {
        return false;
    }
    dense_claim(dense, worker, (CellRange){(size_t)first, (size_t)last});
    for (int64_t word = first / WORD_BITS; word <= last / WORD_BITS; word++) {
        uint64_t bits = bits_from(set->words, set->word_count, word * WORD_BITS - origin);
        if (bits != 0) {
            bits &= ~__atomic_fetch_or((uint64_t *)dense->cells + word, bits, __ATOMIC_RELAXED);
            *added_count += (size_t)__builtin_popcountll(bits);
        }
    }
    dense_release(dense, worker);
    return true;
}
