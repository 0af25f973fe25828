/* The words by which reports mark their totals and the ends of their pages. */
#pragma once

#include "base/bytes.h"

typedef enum {
    WORDING_NONE,
    WORDING_DOUBTFUL, /* "Total north", but also "Total Fitness Ltd" */
    WORDING_CERTAIN,  /* "Subtotal", "Page 2 of 7" */
} Wording;

/* Of a cell without its quotes. */
Wording wording_of(Text cell);

/* Whether the cell is one of the few words whose warning, for a last row, has no class. */
bool wording_is_plain_total(Text cell);

/* A filter that is quick enough for every row. */
enum { WORDING_HASH_BITS = 16 };

typedef struct {
    uint64_t bits[(1 << WORDING_HASH_BITS) / 64]; /* for the first or last four bytes of a phrase */
    bool is_ornament[256];                        /* may stand before one */
} WordingFilter;

/* Fills a zeroed one. */
void wording_filter_fill(WordingFilter *filter);

static inline uint32_t wording_hash(uint32_t four_bytes) {
    return (four_bytes | 0x20202020) * UINT32_C(0x9e3779b1) >> (32 - WORDING_HASH_BITS);
}

static inline bool wording_filter_has(const WordingFilter *filter, uint32_t four_bytes) {
    uint32_t hash = wording_hash(four_bytes);
    return filter->bits[hash / 64] >> hash % 64 & 1;
}

/* The start of a word, whatever its case. */
typedef struct {
    uint32_t mask;
    uint32_t bytes;
} HeadPattern;

/* False only for a cell that is not empty, has no such wording, and has another head than
 * `also`. It may have its quotes, and eight bytes from its start must be readable. */
static inline bool wording_filter_passes(const WordingFilter *filter, Text cell, HeadPattern also) {
    unsigned quote = cell.bytes[0] == '"';
    uint32_t head = (uint32_t)(load_word(cell.bytes) >> 8 * quote);
    size_t tail = cell.length > 4 + quote ? cell.length - 4 - quote : 0;
    return filter->is_ornament[(uint8_t)head] | wording_filter_has(filter, head) |
           ((head & also.mask) == also.bytes) |
           wording_filter_has(filter, (uint32_t)load_word(cell.bytes + tail));
}
