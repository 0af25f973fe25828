#include "eval/hierarchy/levels.h"

enum { NODES_TO_A_POLL = 1 << 16, PREFETCHED_NODES = 8 };

/* Kahn's algorithm, from the top: a node is queued once all its readers have been taken out. Unlike
 * a depth-first search, it knows what it will touch next, which makes it several times faster. */
typedef struct {
    Graph graph;
    uint32_t *marks; /* by node: how many readers are left, and once it is out its depth */
    uint32_t *queue; /* with room for one more than the nodes */
    uint32_t queued;
} Peeling;

static void queue_unread(Peeling *peeling) {
    Graph graph = peeling->graph;
    memset(peeling->marks, 0, graph.node_count * sizeof(uint32_t));
    for (uint32_t edge = 0; edge < graph.starts[graph.node_count]; edge++) {
        peeling->marks[graph.targets[edge]]++;
    }
    for (uint32_t node = 0; node < graph.node_count; node++) {
        peeling->queue[peeling->queued] = node;
        peeling->queued += peeling->marks[node] == 0;
    }
}

static void take_out(Peeling *peeling, uint32_t next, uint32_t depth) {
    Graph graph = peeling->graph;
    uint32_t *queue = peeling->queue;
    uint32_t queued = peeling->queued;
    if (next + 3 * PREFETCHED_NODES < queued) {
        __builtin_prefetch(&graph.starts[queue[next + 3 * PREFETCHED_NODES]]);
        __builtin_prefetch(&graph.targets[graph.starts[queue[next + 2 * PREFETCHED_NODES]]]);
        uint32_t soon = queue[next + PREFETCHED_NODES];
        for (uint32_t edge = graph.starts[soon]; edge < graph.starts[soon + 1]; edge++) {
            __builtin_prefetch(&peeling->marks[graph.targets[edge]]);
        }
    }
    uint32_t node = queue[next];
    for (uint32_t edge = graph.starts[node], end = graph.starts[node + 1]; edge < end; edge++) {
        uint32_t target = graph.targets[edge];
        queue[queued] = target;
        queued += --peeling->marks[target] == 0;
    }
    peeling->marks[node] = depth;
    peeling->queued = queued;
}

/* STATUS_PROGRAM if there is a cycle. */
static Status assign_acyclic_levels(Context *context, Graph graph, Levels *levels) {
    Peeling peeling = {graph, levels->of_node, levels->nodes};
    queue_unread(&peeling);
    uint32_t depth = 0;
    for (uint32_t next = 0, end = peeling.queued; next < peeling.queued; next++) {
        if (next == end) {
            depth++;
            end = peeling.queued;
        }
        take_out(&peeling, next, depth);
        TRY(next % NODES_TO_A_POLL == 0 ? context_poll(context) : STATUS_OK);
    }
    if (peeling.queued < graph.node_count) {
        return STATUS_PROGRAM;
    }
    for (uint32_t node = 0; node < graph.node_count; node++) {
        levels->of_node[node] = 2 * (depth - levels->of_node[node]);
    }
    return STATUS_OK;
}

/* `order` has each node after all that it reads in other components. */
static void rank_components(Graph graph, const uint32_t *components, const uint32_t *order,
                            uint32_t *component_levels) {
    for (uint32_t i = 0; i < graph.node_count; i++) {
        uint32_t node = order[i];
        uint32_t own = components[node];
        uint32_t depth = component_levels[own] / 2;
        bool is_cyclic = level_is_cyclic(component_levels[own]);
        for (uint32_t edge = graph.starts[node]; edge < graph.starts[node + 1]; edge++) {
            uint32_t other = components[graph.targets[edge]];
            is_cyclic |= other == own;
            depth = MAX(depth, other == own ? 0 : component_levels[other] / 2 + 1);
        }
        component_levels[own] = 2 * depth + is_cyclic;
    }
}

static Status assign_levels(Context *context, Graph graph, Levels *levels) {
    GraphNode *room = memory_allocate(context->memory, graph.node_count, sizeof(GraphNode));
    TRY_ALLOCATE(room);
    uint32_t *components = levels->of_node;
    uint32_t count = graph_components(graph, room, components, levels->nodes);
    memory_free(context->memory, room);
    TRY(context_poll(context));
    uint32_t *component_levels = memory_allocate_resident(context->memory, count, sizeof(uint32_t));
    TRY_ALLOCATE(component_levels);
    rank_components(graph, components, levels->nodes, component_levels);
    for (uint32_t node = 0; node < graph.node_count; node++) {
        levels->of_node[node] = component_levels[components[node]];
    }
    memory_free(context->memory, component_levels);
    return context_poll(context);
}

static Status sort_by_level(Memory *memory, uint32_t node_count, Levels *levels) {
    for (uint32_t node = 0; node < node_count; node++) {
        levels->count = MAX(levels->count, levels->of_node[node] + 1);
        levels->cyclic_count += level_is_cyclic(levels->of_node[node]);
    }
    uint32_t *starts = memory_allocate_zeroed(memory, levels->count + 2, sizeof(uint32_t));
    TRY_ALLOCATE(levels->starts = starts);
    for (uint32_t node = 0; node < node_count; node++) {
        starts[levels->of_node[node] + 2]++;
    }
    for (uint32_t level = 0; level < levels->count; level++) {
        starts[level + 2] += starts[level + 1];
    }
    for (uint32_t node = 0; node < node_count; node++) {
        levels->nodes[starts[levels->of_node[node] + 1]++] = node;
    }
    return STATUS_OK;
}

Status levels_find(Context *context, Graph graph, Levels *levels) {
    Memory *memory = context->memory;
    *levels = (Levels){.nodes = memory_allocate(memory, graph.node_count + 1, sizeof(uint32_t)),
                       .of_node = memory_allocate(memory, graph.node_count, sizeof(uint32_t))};
    TRY_ALLOCATE(levels->nodes && levels->of_node);
    Status status = assign_acyclic_levels(context, graph, levels);
    TRY(status == STATUS_PROGRAM ? assign_levels(context, graph, levels) : status);
    return sort_by_level(memory, graph.node_count, levels);
}

void levels_free(Context *context, Levels *levels) {
    memory_free(context->memory, levels->starts);
    memory_free(context->memory, levels->nodes);
    memory_free(context->memory, levels->of_node);
}
