/* The strongly connected components of a directed graph. */
#pragma once

#include <stdint.h>

#define NO_NODE UINT32_MAX

/* The edges from node n lead to `targets[starts[n]]` up to `targets[starts[n + 1]]`. */
typedef struct {
    uint32_t node_count;
    const uint32_t *starts;
    const uint32_t *targets;
} Graph;

/* What the search keeps for one node. */
typedef struct {
    uint32_t visit; /* 0 until visited */
    uint32_t low;
    uint32_t next_edge;
    uint32_t caller;
    uint32_t below; /* on the stack of nodes without a component */
} GraphNode;

/* Numbers the components so that edges lead to equal or lower numbers, and gives their count. Each
 * array has one item for each node, and `room` is the caller's so that nothing here can fail.
 * `order`, unless NULL, gets every node after those of its successors that are on no cycle with it.
 */
uint32_t graph_components(Graph graph, GraphNode *room, uint32_t *components, uint32_t *order);
