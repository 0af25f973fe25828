/* The values that one worker has given to the short cells of one column, by their bytes in the
 * source, quotes and all. A date, a code or a truth is thus checked and interned once, and not in
 * every row. The cache gives up on a column whose cells seldom repeat. */
#pragma once

#include "base/value/store.h"
#include "io/convert/row_list.h"

/* This many bytes from the start of any text must be readable. Only shorter texts are kept. */
enum { SPELLING_SIZE = 32 };

/* Start one with its first field. */
typedef struct {
    Memory *memory;
    bool is_given_up;
    unsigned key_words; /* as many as the longest spelling needs */
    size_t capacity;
    size_t count;
    uint16_t *slots;   /* open-addressed; the number of an entry, or 0 */
    uint64_t *entries; /* from 1: a key, then its value */
    size_t hits;       /* these two since the cache was last judged */
    size_t misses;
} SpellingCache;

void spelling_cache_free(SpellingCache *cache);

/* Gives values to the texts that it knows, and appends the other rows to `unknown`. */
void spelling_cache_find(SpellingCache *cache, const Text *texts, size_t count, Value *values,
                         RowList *unknown);

/* Offers the value of a text that was unknown. */
MUST_CHECK Status spelling_cache_add(SpellingCache *cache, Text text, Value value);
