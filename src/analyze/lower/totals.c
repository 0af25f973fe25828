/* Moves each aggregate inside a term out into the body: `f = #sum { .. } + 4` becomes
 * `f = V + 4 :- V = #sum { .. }`. */
#include "analyze/lower/clauses.h"
#include "analyze/lower/statement.h"

typedef struct {
    Compiler *compiler;
    Trees aggregates;
} TotalHoister;

static Tree hoist(void *state, Tree node) {
    TotalHoister *hoister = state;
    Workspace *workspace = hoister->compiler->workspace;
    if (node->kind != NODE_TOTAL) {
        return node_contains(node, NODE_TOTAL) ? node_map(workspace, node, hoist, state) : node;
    }
    Node shape = node_shape(NODE_VARIABLE, 0, node->location);
    shape.value = workspace_name(
        workspace, workspace_format(workspace, "#total%u", hoister->aggregates.count));
    Tree variable = node_new(workspace, shape, NULL, 0);
    shape = node_shape(NODE_GUARD, RELATION_EQUAL, node->location);
    shape.is_left = true;
    Tree bare = node->children[0];
    LIST_PUSH(workspace, &hoister->aggregates,
              aggregate_new(hoister->compiler, *bare,
                            trees_of(workspace, NODE(workspace, shape, variable)),
                            node_children(bare->children[1])));
    return variable;
}

Tree hoist_totals(Compiler *compiler, Tree statement) {
    if (!node_contains(statement, NODE_TOTAL)) {
        return statement;
    }
    Workspace *workspace = compiler->workspace;
    TotalHoister hoister = {.compiler = compiler};
    statement = hoist(&hoister, statement);
    Trees body = trees_join(workspace, node_children(statement->children[1]), hoister.aggregates);
    return NODE(workspace, *statement, statement->children[0],
                node_list(workspace, body, statement->location), statement->children[2]);
}
