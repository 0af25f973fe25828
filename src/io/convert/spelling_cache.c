#include "io/convert/spelling_cache.h"

#include "base/bytes.h"
#include "base/rows/vectorised.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* The most entries hold the days of eleven years. The slots are sparse, so that few spellings need
 * a second probe. */
enum { FEWEST_ENTRIES = 64, MOST_ENTRIES = 4096, SLOTS_PER_ENTRY = 8 };

enum { MOST_KEY_WORDS = SPELLING_SIZE / 8, HITS_THAT_PAY_FOR_A_MISS = 4 };

/* The bytes, padded with zeros, with one more than their count shifted into the last word. So no
 * key is that of entry 0, which is all zeros, and that of too long a text is no entry's. */
typedef struct {
    uint64_t words[MOST_KEY_WORDS];
} SpellingKey;

ALWAYS_INLINE SpellingKey key_of(Text text, unsigned key_words) {
    static const uint64_t ONES_THEN_ZEROS[2 * MOST_KEY_WORDS] = {UINT64_MAX, UINT64_MAX, UINT64_MAX,
                                                                 UINT64_MAX};
    size_t length = MIN(text.length, 8 * (size_t)key_words);
    const char *mask = (const char *)ONES_THEN_ZEROS + SPELLING_SIZE - length;
    SpellingKey key = {0};
    for (size_t i = 0; i < key_words; i++) {
        key.words[i] = load_word(text.bytes + 8 * i) & load_word(mask + 8 * i);
    }
    key.words[key_words - 1] = key.words[key_words - 1] << 8 | (length + 1);
    return key;
}

static size_t slot_count(const SpellingCache *cache) {
    return cache->capacity * SLOTS_PER_ENTRY;
}

ALWAYS_INLINE size_t home_of(const SpellingCache *cache, const uint64_t *key, unsigned key_words) {
    uint64_t hash = 0;
    for (size_t i = 0; i < key_words; i++) {
        hash = (hash ^ key[i]) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= i + 1 < key_words ? hash >> 32 : 0;
    }
    return hash >> (64 - __builtin_ctzll(slot_count(cache)));
}

ALWAYS_INLINE uint64_t *entry_at(const SpellingCache *cache, size_t slot, unsigned key_words) {
    return cache->entries + (size_t)cache->slots[slot] * (key_words + 1);
}

ALWAYS_INLINE bool keys_differ(const uint64_t *left, const uint64_t *right, unsigned key_words) {
    uint64_t difference = 0;
    for (size_t i = 0; i < key_words; i++) {
        difference |= left[i] ^ right[i];
    }
    return difference != 0;
}

/* The slot that has the key, or else the empty one where it belongs. */
ALWAYS_INLINE size_t probe(const SpellingCache *cache, const uint64_t *key, unsigned key_words) {
    size_t slot = home_of(cache, key, key_words);
    while (cache->slots[slot] && keys_differ(entry_at(cache, slot, key_words), key, key_words)) {
        slot = (slot + 1) & (slot_count(cache) - 1);
    }
    return slot;
}

/* Tries only each key's home, and so takes no branch. Gives a bit for each of up to 64 texts that
 * was not there. */
ALWAYS_INLINE uint64_t find_at_home(SpellingCache cache, unsigned key_words, const Text *texts,
                                    size_t count, Value *values) {
    uint64_t away = 0;
#pragma GCC unroll 2
    for (size_t row = count; row-- > 0;) {
        SpellingKey key = key_of(texts[row], key_words);
        const uint64_t *entry = entry_at(&cache, home_of(&cache, key.words, key_words), key_words);
        away += away + keys_differ(entry, key.words, key_words);
        values[row] = (Value)entry[key_words];
    }
    return away;
}

ALWAYS_INLINE void find_keys(SpellingCache cache, unsigned key_words, const Text *texts,
                             size_t count, Value *values, RowList *unknown) {
    for (size_t first = 0; first < count; first += 64) {
        uint64_t away =
            find_at_home(cache, key_words, texts + first, MIN(count - first, 64), values + first);
        for (; away; away &= away - 1) {
            size_t row = first + (size_t)__builtin_ctzll(away);
            SpellingKey key = key_of(texts[row], key_words);
            size_t slot = probe(&cache, key.words, key_words);
            values[row] = (Value)entry_at(&cache, slot, key_words)[key_words];
            if (!cache.slots[slot]) {
                unknown->rows[unknown->count++] = (uint16_t)row;
            }
        }
    }
}

VECTORISED void find_texts(const SpellingCache *cache, const Text *texts, size_t count,
                           Value *values, RowList *unknown) {
    switch (cache->key_words) {
    case 1:
        find_keys(*cache, 1, texts, count, values, unknown);
        break;
    case 2:
        find_keys(*cache, 2, texts, count, values, unknown);
        break;
    case 3:
        find_keys(*cache, 3, texts, count, values, unknown);
        break;
    default:
        find_keys(*cache, MOST_KEY_WORDS, texts, count, values, unknown);
    }
}

void spelling_cache_find(SpellingCache *cache, const Text *texts, size_t count, Value *values,
                         RowList *unknown) {
    assert(count <= BATCH_ROWS && unknown->count == 0);
    if (cache->count == 0) {
        row_list_add_range(unknown, 0, count);
    } else {
        find_texts(cache, texts, count, values, unknown);
    }
    cache->hits += count - unknown->count;
}

void spelling_cache_free(SpellingCache *cache) {
    memory_free(cache->memory, cache->slots);
    memory_free(cache->memory, cache->entries);
    *cache = (SpellingCache){.memory = cache->memory};
}

/* Leaves the cache empty: what the column still uses comes back with the next batch. */
static Status lay_out(SpellingCache *cache, size_t capacity, unsigned key_words) {
    spelling_cache_free(cache);
    cache->key_words = key_words;
    cache->capacity = capacity;
    cache->slots = memory_allocate_zeroed(cache->memory, slot_count(cache), sizeof *cache->slots);
    TRY_ALLOCATE(cache->slots);
    cache->entries =
        memory_allocate(cache->memory, (capacity + 1) * (key_words + 1), sizeof *cache->entries);
    TRY_ALLOCATE(cache->entries);
    memset(cache->entries, 0, (key_words + 1) * sizeof *cache->entries);
    return STATUS_OK;
}

/* A column that is sorted or grouped may have many spellings and still repay the cache. */
static void judge(SpellingCache *cache) {
    if (cache->hits < HITS_THAT_PAY_FOR_A_MISS * cache->misses) {
        spelling_cache_free(cache);
        cache->is_given_up = true;
    }
    cache->hits = cache->misses = 0;
}

static void count_miss(SpellingCache *cache) {
    if (++cache->misses == MOST_ENTRIES) {
        judge(cache);
    }
}

Status spelling_cache_add(SpellingCache *cache, Text text, Value value) {
    if (cache->is_given_up) {
        return STATUS_OK;
    }
    if (text.length >= SPELLING_SIZE) {
        count_miss(cache);
        return STATUS_OK;
    }
    unsigned key_words = MAX(cache->key_words, (unsigned)text.length / 8 + 1);
    if (cache->count == cache->capacity) {
        TRY(lay_out(cache, CLAMP(cache->capacity * 8, FEWEST_ENTRIES, MOST_ENTRIES), key_words));
    } else if (key_words > cache->key_words) {
        TRY(lay_out(cache, cache->capacity, key_words));
    }
    SpellingKey key = key_of(text, key_words);
    size_t slot = probe(cache, key.words, key_words);
    if (!cache->slots[slot]) {
        cache->slots[slot] = (uint16_t)++cache->count;
        uint64_t *entry = entry_at(cache, slot, key_words);
        memcpy(entry, key.words, key_words * sizeof *entry);
        entry[key_words] = (uint64_t)value;
        count_miss(cache);
    }
    return STATUS_OK;
}
