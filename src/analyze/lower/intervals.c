/* Replaces intervals by variables that range over them. */
#include "analyze/lower/statement.h"
#include "analyze/lower/variables.h"

typedef struct {
    Compiler *compiler;
    Trees *ranges;
    bool is_local;
} Hoister;

static Tree hoist(void *state, Tree node);

static Tree range_of(Hoister *hoister, Tree variable, Tree interval, Location location) {
    Tree low = hoist(hoister, interval->children[0]);
    Tree high = hoist(hoister, interval->children[1]);
    return NODE(hoister->compiler->workspace, node_shape(NODE_RANGE, 0, location), variable, low,
                high);
}

/* `X = 1..3` needs no further variable. */
static Tree hoist_literal(void *state, Tree literal) {
    bool is_equation = literal->kind == NODE_COMPARISON && literal->variant == RELATION_EQUAL &&
                       literal->sign == SIGN_POSITIVE;
    for (unsigned side = 0; is_equation && side < 2; side++) {
        Tree variable = literal->children[side];
        Tree interval = literal->children[1 - side];
        if (variable->kind == NODE_VARIABLE && interval->kind == NODE_INTERVAL) {
            return range_of(state, variable, interval, literal->location);
        }
    }
    return hoist(state, literal);
}

static Trees hoist_literals(Hoister *hoister, Tree literals) {
    Workspace *workspace = hoister->compiler->workspace;
    Trees hoisted = node_children(node_map(workspace, literals, hoist_literal, hoister));
    return trees_join(workspace, hoisted, *hoister->ranges);
}

static Tree hoist_in_scope(Compiler *compiler, Tree scope) {
    Trees ranges = {0};
    Hoister hoister = {compiler, &ranges, true};
    Tree front = scope->children[0];
    front = scope->kind == NODE_ELEMENT ? hoist(&hoister, front) : front;
    Trees condition = hoist_literals(&hoister, scope->children[1]);
    return NODE(compiler->workspace, *scope, front,
                node_list(compiler->workspace, condition, scope->location));
}

static Tree hoist(void *state, Tree node) {
    Hoister *hoister = state;
    Compiler *compiler = hoister->compiler;
    if (!node_contains(node, NODE_INTERVAL)) {
        return node;
    }
    if (node_is_scope(node)) {
        return hoist_in_scope(compiler, node);
    }
    if (node->kind != NODE_INTERVAL) {
        return node_map(compiler->workspace, node, hoist, hoister);
    }
    StatementVariable about = {
        .location = node->location, .is_local = hoister->is_local, .is_instance = true};
    Tree variable = variable_add(compiler, about);
    LIST_PUSH(compiler->workspace, hoister->ranges,
              range_of(hoister, variable, node, node->location));
    return variable;
}

Tree hoist_local_intervals(Compiler *compiler, Tree literal, Trees *ranges) {
    return hoist(&(Hoister){compiler, ranges, true}, literal);
}

Tree hoist_intervals(Compiler *compiler, Tree statement) {
    if (!node_contains(statement, NODE_INTERVAL)) {
        return statement;
    }
    Trees ranges = {0};
    Hoister hoister = {compiler, &ranges, false};
    Tree head = hoist(&hoister, statement->children[0]);
    Tree terms = hoist(&hoister, statement->children[2]);
    Trees body = hoist_literals(&hoister, statement->children[1]);
    return NODE(compiler->workspace, *statement, head,
                node_list(compiler->workspace, body, statement->location), terms);
}
