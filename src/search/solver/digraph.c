#include "search/solver/digraph.h"

#include "base/graph.h"

Multimap multimap_from_pairs(Pool *pool, uint32_t key_count, Words *pairs) {
    assert(pairs->count % 2 == 0);
    Multimap map = {key_count, POOL_NEW(pool, uint32_t, (size_t)key_count + 2),
                    POOL_NEW(pool, uint32_t, pairs->count / 2)};
    for (uint32_t i = 0; i < pairs->count; i += 2) {
        map.starts[pairs->items[i] + 2]++;
    }
    for (uint32_t key = 0; key < key_count; key++) {
        map.starts[key + 2] += map.starts[key + 1];
    }
    for (uint32_t i = 0; i < pairs->count; i += 2) {
        map.items[map.starts[pairs->items[i] + 1]++] = pairs->items[i + 1];
    }
    LIST_RELEASE(pool, pairs);
    return map;
}

/* A node is on a cycle exactly if it has a successor in its own component. */
static bool is_on_cycle(const Multimap *successors, const uint32_t *components, uint32_t node) {
    for (uint32_t edge = successors->starts[node]; edge < successors->starts[node + 1]; edge++) {
        if (components[successors->items[edge]] == components[node]) {
            return true;
        }
    }
    return false;
}

/* Takes the numbers of all `count` components, and leaves numbers for the cyclic ones alone. */
static void keep_cyclic(Pool *pool, const Multimap *successors, uint32_t count,
                        DigraphShape *shape) {
    uint32_t *numbers = POOL_NEW(pool, uint32_t, count);
    for (uint32_t node = 0; node < successors->key_count; node++) {
        numbers[shape->component[node]] = is_on_cycle(successors, shape->component, node);
    }
    for (uint32_t component = 0; component < count; component++) {
        numbers[component] = numbers[component] ? shape->component_count++ : DIGRAPH_ACYCLIC;
    }
    for (uint32_t node = 0; node < successors->key_count; node++) {
        shape->component[node] = numbers[shape->component[node]];
    }
}

DigraphShape digraph_shape(Pool *pool, const Multimap *successors) {
    Graph graph = {successors->key_count, successors->starts, successors->items};
    DigraphShape shape = {.order = POOL_NEW(pool, uint32_t, graph.node_count),
                          .component = POOL_NEW(pool, uint32_t, graph.node_count)};
    LIST(GraphNode) room = {0};
    LIST_RESERVE(pool, &room, graph.node_count);
    uint32_t count = graph_components(graph, room.items, shape.component, shape.order);
    LIST_RELEASE(pool, &room);
    keep_cyclic(pool, successors, count, &shape);
    return shape;
}
