#include "io/arrow/code_cache.h"

/* The days of 179 years. Pages that no code falls into are never touched. */
enum { MOST_ENTRIES = 1 << 16 };

enum { INDEX_BITS = 36 };
#define LARGEST_INDEX ((UINT64_C(1) << INDEX_BITS) - 1)

static inline size_t slot_of(CodeCache cache, int64_t code) {
    uint64_t word = (uint64_t)code;
    return (cache.scatters ? word * UINT64_C(0x9e3779b97f4a7c15) >> 40 : word) & cache.mask;
}

Status code_cache_start(CodeCache *cache, Memory *memory, const ArrowType *type,
                        uint64_t row_count) {
    size_t count = (size_t)1 << g_bit_storage(CLAMP(row_count / 4, 2, MOST_ENTRIES) - 1);
    *cache = (CodeCache){memory_allocate_zeroed(memory, count, sizeof(CodeEntry)), count - 1,
                         type->ticks && !type->index_size};
    TRY_ALLOCATE(cache->entries);
    /* An empty slot must hold a code that belongs to another. */
    while (slot_of(*cache, cache->entries[0].code) == 0) {
        cache->entries[0].code++;
    }
    return STATUS_OK;
}

void code_cache_free(CodeCache *cache, Memory *memory) {
    memory_free(memory, cache->entries);
}

/* An index that does not fit beside the batch's number is outside its dictionary, and so is the
 * largest that does, which stands for it. */
void code_cache_codes(const ArrowItems *items, uint64_t batch, int64_t *codes) {
    arrow_items_integers(items, codes);
    for (size_t row = 0, count = items->type->index_size ? items->count : 0; row < count; row++) {
        uint64_t index = (uint64_t)codes[row];
        codes[row] = (int64_t)(batch << INDEX_BITS | (index >> INDEX_BITS ? LARGEST_INDEX : index));
    }
}

void code_cache_find(const CodeCache *cache, const ArrowItems *items, const int64_t *codes,
                     Value *values, RowList *unknown) {
    const CodeCache own = *cache;
    const size_t count = items->count;
    int64_t differences = 0;
#pragma GCC unroll 4
    for (size_t row = 0; row < count; row++) {
        CodeEntry entry = own.entries[slot_of(own, codes[row])];
        differences |= entry.code ^ codes[row];
        values[row] = entry.value;
    }
    arrow_items_mask(items, values);
    size_t found = 0;
    for (size_t row = 0; differences && row < count; row++) {
        unknown->rows[found] = (uint16_t)row;
        found += items->is_valid[row] & (own.entries[slot_of(own, codes[row])].code != codes[row]);
    }
    unknown->count = found;
}

void code_cache_add(CodeCache *cache, int64_t code, Value value) {
    cache->entries[slot_of(*cache, code)] = (CodeEntry){code, value};
}
