/* An index keeps its own copy of the rows, without the indexed columns, one group after another.
 * It is split by key into parts, which threads fill side by side. */
#pragma once

#include "eval/table/log.h"
#include "eval/table/range.h"
#include "eval/table/slots.h"
#include "eval/table/table.h"

enum { MOST_PARTS = 8, KEYS_TO_A_STRIPE = 64 };

/* Groups are copied this many rows at a time, so a pool has as many to spare at its end. */
enum { ROWS_TO_A_COPY = 8 };

/* Where a key's group lies in its part's pool, in rows. */
typedef struct {
    Word start;
    Word count;
    Word capacity;
} GroupEntry;

typedef struct {
    Slots slots; /* with entries as their payload, unless the index is direct */
    Word *pool;
    Word *filters;   /* NULL, or a word for each row of the pool */
    size_t used;     /* rows of the pool that groups have, or had before they moved */
    size_t capacity; /* of the pool */
    size_t row_count;
    char padding[CACHE_LINE];
} IndexPart;

struct Index {
    Context *context;
    Table *table;
    Index *next; /* of the same table */
    bool covers_recent;
    bool is_lazy;          /* it has been woken, so it may go dormant */
    bool is_dormant;       /* it is empty, and follows nothing */
    bool keeps_superseded; /* values of its table change, so it may have more rows than that */
    unsigned idle_rounds;
    size_t rows_at_last_use;
    unsigned width;
    unsigned key_width;
    size_t row_count;
    size_t planned_rows; /* when the layout was last considered */
    Span key_span;       /* of the first indexed column */
    bool wide;
    size_t stride; /* words to a row of a pool */
    /* A direct index has an entry for each key in `range`, and an empty one after them. */
    GroupEntry *entries;
    Range range;
    SlotShape shape;
    unsigned part_count;
    IndexPart parts[MOST_PARTS];
    unsigned columns[]; /* the indexed ones, then the others */
};

/* An empty index of rows with `width` columns. */
MUST_CHECK Index *index_new(Context *context, unsigned width, const unsigned *columns,
                            unsigned column_count);

/* Gives back its memory and leaves it empty. */
void index_clear(Index *index);

/* Takes in the `added` rows, or starts again from `all` rows where its layout no longer suits. */
MUST_CHECK Status index_follow(Index *index, const Scan *added, const Scan *all);

/* index_follow, unless the index can do without. */
MUST_CHECK Status index_update(Index *index, const Scan *added, const Scan *all);

/* For when the table advances. */
void index_end_round(Index *index);

/* Adds rows that suit the present layout. */
MUST_CHECK Status index_fill(Index *index, const Scan *rows);

/* Rows dealt out by the part that they belong to. */
typedef struct {
    unsigned worker_count;
    Log *logs; /* by part, then by worker */
} Deal;

/* The deal must be freed after a failure too. */
MUST_CHECK Status index_deal(const Index *index, const Scan *rows, Deal *deal);
Scan deal_scan(const Deal *deal, unsigned part);
void deal_free(const Index *index, Deal *deal);

static inline void index_keys(const Index *index, const Batch *batch, Value **keys) {
    for (unsigned key = 0; key < index->key_width; key++) {
        keys[key] = batch->columns[index->columns[key]];
    }
}

/* The position of a key among the entries of a direct index. */
static inline size_t index_ordinal(const Index *index, Value *const *keys, size_t row) {
    if (index->key_width == 0) {
        return 0;
    }
    size_t ordinal = range_ordinal(index->range, keys[0][row]);
    return MIN(ordinal, index->range.extent);
}

static inline unsigned ordinal_part(size_t ordinal, unsigned part_count) {
    return (unsigned)(ordinal / KEYS_TO_A_STRIPE) & (part_count - 1);
}

/* A part's entry at or after `*position`, which starts at 0; NULL after the last. */
static inline GroupEntry *next_entry(const Index *index, unsigned part, size_t *position) {
    if (index->entries) {
        while (ordinal_part(*position, index->part_count) != part) {
            *position += KEYS_TO_A_STRIPE;
        }
        return *position < index->range.extent ? &index->entries[(*position)++] : NULL;
    }
    const Slots *slots = &index->parts[part].slots;
    if (*position == slots->capacity) {
        return NULL;
    }
    Word *slot = slots->words + (*position)++ * index->shape.stride;
    return (GroupEntry *)(slot + slot_key_words(index->shape));
}
