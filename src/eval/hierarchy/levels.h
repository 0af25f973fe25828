/* Sorts a graph's nodes into levels, so that an edge leads to a lower level or round a cycle. */
#pragma once

#include "base/context.h"
#include "base/graph.h"

/* An odd level has only nodes that are on cycles, and an even one has none. A level may be empty.
 */
typedef struct {
    uint32_t count;
    uint32_t *starts;      /* level n has `nodes[starts[n]]` up to `nodes[starts[n + 1]]` */
    uint32_t *nodes;       /* ascending within each level */
    uint32_t *of_node;     /* each node's level */
    uint32_t cyclic_count; /* of the nodes on cycles */
} Levels;

static inline bool level_is_cyclic(uint32_t level) {
    return level % 2 == 1;
}

/* Free the levels after a failure too. */
MUST_CHECK Status levels_find(Context *context, Graph graph, Levels *levels);
void levels_free(Context *context, Levels *levels);
