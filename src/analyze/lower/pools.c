/* Multiplies pools out. */
#include "analyze/lower/statement.h"

/* A long pool alone is no blow-up, so a product may always be as large as its largest factor. */
static size_t count_combinations(Workspace *workspace, Tree node, const Trees *choices) {
    size_t largest = MAX_POOL_COMBINATIONS;
    for (unsigned i = 0; i < node->count; i++) {
        largest = MAX(largest, choices[i].count);
    }
    size_t product = 1;
    for (unsigned i = 0; i < node->count; i++) {
        product *= node_is_scope(node->children[i]) ? 1 : choices[i].count;
        if (product > largest) {
            workspace_limit(workspace, node->location, MAX_POOL_COMBINATIONS,
                            "combinations of pools", "list the values as facts, and join those");
        }
    }
    return product;
}

/* One node for each way to choose among the children's alternatives. The alternatives of an element
 * or conditional literal are not chosen among: they all stand in its place. */
static Trees combine(Workspace *workspace, Tree node, const Trees *choices) {
    size_t product = count_combinations(workspace, node, choices);
    Trees alternatives = {0};
    Trees children = {0};
    for (size_t combination = 0; combination < product; combination++) {
        workspace_poll(workspace);
        children.count = 0;
        size_t stride = product;
        for (unsigned i = 0; i < node->count; i++) {
            if (node_is_scope(node->children[i])) {
                trees_extend(workspace, &children, choices[i]);
            } else {
                stride /= choices[i].count;
                LIST_PUSH(workspace, &children,
                          choices[i].items[combination / stride % choices[i].count]);
            }
        }
        LIST_PUSH(workspace, &alternatives,
                  node_new(workspace, *node, children.items, children.count));
    }
    return alternatives;
}

static Trees expand_each(Workspace *workspace, Tree node) {
    Trees alternatives = {0};
    for (unsigned i = 0; i < node->count; i++) {
        trees_extend(workspace, &alternatives, expand_pools(workspace, node->children[i]));
    }
    return alternatives;
}

Trees expand_pools(Workspace *workspace, Tree node) {
    if (!node_contains(node, NODE_POOL)) {
        return trees_of(workspace, node);
    }
    if (node->kind == NODE_POOL) {
        return expand_each(workspace, node);
    }
    Trees *choices = NEW(workspace, Trees, node->count);
    for (unsigned i = 0; i < node->count; i++) {
        Tree child = node->children[i];
        bool is_front = node->kind == NODE_CONDITIONAL && i == 0;
        choices[i] = is_front
                         ? trees_of(workspace, node_list(workspace, expand_each(workspace, child),
                                                         child->location))
                         : expand_pools(workspace, child);
    }
    return combine(workspace, node, choices);
}
