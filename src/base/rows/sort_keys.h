/* Turns values into unsigned words that sort as they do. */
#pragma once

#include "base/value/store.h"

typedef struct {
    uint64_t key;
    int64_t row;
} SortItem;

/* What some values have in common. Zeroed, it stands for no values. */
typedef struct {
    unsigned kinds;
    unsigned scale; /* the largest of any number */
} SortStatistics;

/* Those of small integers, which order any values by their words. */
extern const SortStatistics SORT_AS_WORDS;

/* Where the items' values are. Without `values`, an item's row is its value. */
typedef struct {
    const Store *store;
    const Value *values;
    size_t depth; /* bytes that all their texts are known to share */
} SortColumn;

/* What making keys found out. Zeroed, it stands for no values. */
typedef struct {
    bool failed;   /* these values have no keys; use sort_keys_by_rank */
    bool has_text; /* equal keys may stand for texts that differ further on */
    uint64_t ones; /* the bits that some key has set */
    uint64_t zeros;
} SortKeys;

enum { SORT_KEY_BYTES = 8 };

static inline Value sort_value(SortColumn column, SortItem item) {
    return column.values ? column.values[item.row] : item.row;
}

SortStatistics sort_statistics(SortColumn column, const SortItem *items, size_t count);

/* `statistics` must cover every item that these will be compared with. */
SortKeys sort_keys(SortColumn column, SortStatistics statistics, SortItem *items, size_t count);

/* Works for any values, by comparing them; it reorders the items, and uses as many of `spare`. */
SortKeys sort_keys_by_rank(SortColumn column, SortItem *items, SortItem *spare, size_t count);
