/* Tarjan's algorithm, with its own stack because a program can chain any number of rules. */
#include "base/graph.h"

#include <assert.h>
#include <glib.h>

typedef struct {
    Graph graph;
    uint32_t *components;
    uint32_t *order; /* where the next finished node goes, or NULL */
    GraphNode *nodes;
    uint32_t visits;
    uint32_t top;
    uint32_t component_count;
} Walk;

static uint32_t enter(Walk *walk, uint32_t node, uint32_t caller) {
    walk->visits++;
    walk->nodes[node] =
        (GraphNode){walk->visits, walk->visits, walk->graph.starts[node], caller, walk->top};
    walk->components[node] = NO_NODE;
    walk->top = node;
    return node;
}

static uint32_t leave(Walk *walk, uint32_t node) {
    const GraphNode *state = &walk->nodes[node];
    if (walk->order) {
        *walk->order++ = node;
    }
    if (state->low == state->visit) {
        while (walk->top != state->below) {
            walk->components[walk->top] = walk->component_count;
            walk->top = walk->nodes[walk->top].below;
        }
        walk->component_count++;
    } else {
        walk->nodes[state->caller].low = MIN(walk->nodes[state->caller].low, state->low);
    }
    return state->caller;
}

static uint32_t advance(Walk *walk, uint32_t node) {
    GraphNode *state = &walk->nodes[node];
    if (state->next_edge == walk->graph.starts[node + 1]) {
        return leave(walk, node);
    }
    uint32_t target = walk->graph.targets[state->next_edge++];
    assert(target < walk->graph.node_count);
    if (walk->nodes[target].visit == 0) {
        return enter(walk, target, node);
    }
    if (walk->components[target] == NO_NODE) {
        state->low = MIN(state->low, walk->nodes[target].visit);
    }
    return node;
}

uint32_t graph_components(Graph graph, GraphNode *room, uint32_t *components, uint32_t *order) {
    Walk walk = {graph, components, order, room, .top = NO_NODE};
    for (uint32_t node = 0; node < graph.node_count; node++) {
        room[node].visit = 0;
    }
    for (uint32_t root = 0; root < graph.node_count; root++) {
        uint32_t node = room[root].visit == 0 ? enter(&walk, root, NO_NODE) : NO_NODE;
        while (node != NO_NODE) {
            node = advance(&walk, node);
        }
    }
    assert(walk.top == NO_NODE);
    return walk.component_count;
}
