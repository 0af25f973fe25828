/* The values that one worker has given to the codes of one Arrow column: its dates or timestamps,
 * or its indexes into a dictionary. A code is thus spelt, checked and interned once, and not in
 * every row. Each code has one slot, and the last that came to a slot has it. */
#pragma once

#include "io/arrow/items.h"
#include "io/convert/row_list.h"

typedef struct {
    int64_t code;
    Value value;
} CodeEntry;

typedef struct {
    CodeEntry *entries;
    size_t mask;
    bool scatters; /* its codes are far apart, and so are hashed */
} CodeCache;

/* For a source with that many rows. */
MUST_CHECK Status code_cache_start(CodeCache *cache, Memory *memory, const ArrowType *type,
                                   uint64_t row_count);
void code_cache_free(CodeCache *cache, Memory *memory);

/* The items' codes. Each batch has a dictionary of its own, so `batch` numbers them. */
void code_cache_codes(const ArrowItems *items, uint64_t batch, int64_t *codes);

/* Gives values to the items that are null or known, and lists the others. */
void code_cache_find(const CodeCache *cache, const ArrowItems *items, const int64_t *codes,
                     Value *values, RowList *unknown);

void code_cache_add(CodeCache *cache, int64_t code, Value value);
