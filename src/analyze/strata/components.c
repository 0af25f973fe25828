/* Tarjan's algorithm, with its own stack because a program can chain any number of rules. */
#include "analyze/strata/builder.h"

typedef struct {
    uint32_t visit; /* 0 until visited */
    uint32_t low;
    uint32_t next_edge;
    uint32_t caller;
    uint32_t below; /* on the stack of nodes without a component */
} GraphNode;

typedef struct {
    const uint32_t *starts;
    const uint32_t *targets;
    uint32_t *components;
    GraphNode *nodes;
    uint32_t visits;
    uint32_t top;
    uint32_t component_count;
} Walk;

static uint32_t enter(Walk *walk, uint32_t node, uint32_t caller) {
    walk->visits++;
    walk->nodes[node] =
        (GraphNode){walk->visits, walk->visits, walk->starts[node], caller, walk->top};
    walk->components[node] = NO_NODE;
    walk->top = node;
    return node;
}

static uint32_t leave(Walk *walk, uint32_t node) {
    const GraphNode *state = &walk->nodes[node];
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
    if (state->next_edge == walk->starts[node + 1]) {
        return leave(walk, node);
    }
    uint32_t target = walk->targets[state->next_edge++];
    if (walk->nodes[target].visit == 0) {
        return enter(walk, target, node);
    }
    if (walk->components[target] == NO_NODE) {
        state->low = MIN(state->low, walk->nodes[target].visit);
    }
    return node;
}

uint32_t strata_components(uint32_t node_count, const uint32_t *starts, const uint32_t *targets,
                           uint32_t *components) {
    Walk walk = {.starts = starts, .targets = targets, .top = NO_NODE};
    walk.components = components;
    walk.nodes = g_new0(GraphNode, node_count);
    for (uint32_t root = 0; root < node_count; root++) {
        uint32_t node = walk.nodes[root].visit == 0 ? enter(&walk, root, NO_NODE) : NO_NODE;
        while (node != NO_NODE) {
            node = advance(&walk, node);
        }
    }
    g_free(walk.nodes);
    return walk.component_count;
}
