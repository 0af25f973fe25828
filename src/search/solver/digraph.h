/* Lists of numbers by key, and the cycles of a graph in that form. */
#pragma once

#include "search/solver/pool.h"

/* The numbers of key k are `items[starts[k]]` up to `items[starts[k + 1]]`. */
typedef struct {
    uint32_t key_count;
    uint32_t *starts;
    uint32_t *items;
} Multimap;

/* `pairs` alternates keys and numbers, and is released. Each key keeps its numbers in order. */
Multimap multimap_from_pairs(Pool *pool, uint32_t key_count, Words *pairs);

static inline void pairs_add(Pool *pool, Words *pairs, uint32_t key, uint32_t number) {
    LIST_PUSH(pool, pairs, key);
    LIST_PUSH(pool, pairs, number);
}

static inline uint32_t multimap_count(const Multimap *map, uint32_t key) {
    assert(key < map->key_count);
    return map->starts[key + 1] - map->starts[key];
}

#define DIGRAPH_ACYCLIC UINT32_MAX

typedef struct {
    uint32_t *order;     /* every node, after its successors unless they are on a cycle with it */
    uint32_t *component; /* for each node, or DIGRAPH_ACYCLIC if it is on no cycle */
    uint32_t component_count;
} DigraphShape;

DigraphShape digraph_shape(Pool *pool, const Multimap *successors);
