#include "eval/hierarchy/levels.h"

#include "base/memory/vector.h"

enum { UNVISITED = 0, ON_PATH = 1, NODES_TO_A_POLL = 1 << 16 };

/* A node on the path of a depth-first search. */
typedef struct {
    uint32_t node, next_edge;
    uint32_t mark; /* so far */
} PathStop;

typedef VECTOR(PathStop) DepthPath;

/* Gives every node that `root` leads to a mark of 2 more than its level, unless it meets a cycle.
 */
static Status mark_from(Context *context, Graph graph, uint32_t root, uint32_t *marks,
                        DepthPath *path) {
    PathStop top = {root, graph.starts[root], 2};
    marks[root] = ON_PATH;
    for (;;) {
        if (top.next_edge == graph.starts[top.node + 1]) {
            marks[top.node] = top.mark;
            if (path->count == 0) {
                return STATUS_OK;
            }
            top = path->items[--path->count];
        }
        uint32_t target = graph.targets[top.next_edge];
        if (marks[target] == ON_PATH) {
            return STATUS_PROGRAM;
        }
        if (marks[target] == UNVISITED) {
            TRY(VECTOR_PUSH(context->memory, path, top));
            top = (PathStop){target, graph.starts[target], 2};
            marks[target] = ON_PATH;
        } else {
            top.mark = MAX(top.mark, marks[target] + 2);
            top.next_edge++;
        }
    }
}

/* Needs a fraction of the time and room of finding components. STATUS_PROGRAM at a cycle. */
static Status assign_acyclic_levels(Context *context, Graph graph, uint32_t *levels) {
    memset(levels, 0, graph.node_count * sizeof *levels);
    DepthPath path = {0};
    Status status = STATUS_OK;
    for (uint32_t node = 0; status == STATUS_OK && node < graph.node_count; node++) {
        if (levels[node] == UNVISITED) {
            status = mark_from(context, graph, node, levels, &path);
        }
        if (status == STATUS_OK && node % NODES_TO_A_POLL == 0) {
            status = context_poll(context);
        }
    }
    VECTOR_FREE(context->memory, &path);
    for (uint32_t node = 0; status == STATUS_OK && node < graph.node_count; node++) {
        levels[node] -= 2;
    }
    return status;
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
    *levels = (Levels){.nodes = memory_allocate(memory, graph.node_count, sizeof(uint32_t)),
                       .of_node = memory_allocate(memory, graph.node_count, sizeof(uint32_t))};
    TRY_ALLOCATE(levels->nodes && levels->of_node);
    Status status = assign_acyclic_levels(context, graph, levels->of_node);
    TRY(status == STATUS_PROGRAM ? assign_levels(context, graph, levels) : status);
    return sort_by_level(memory, graph.node_count, levels);
}

void levels_free(Context *context, Levels *levels) {
    memory_free(context->memory, levels->starts);
    memory_free(context->memory, levels->nodes);
    memory_free(context->memory, levels->of_node);
}
