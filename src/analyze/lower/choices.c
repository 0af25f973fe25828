/* Choice rules and aggregates in heads: a choice for each atom, and a constraint for the bounds. */
#include "analyze/declare/constants.h"
#include "analyze/lower/clauses.h"

/* Computes the bounds in the body, so that an undefined one drops the whole rule. */
static Tree simplify_bounds(Compiler *compiler, Tree head, Trees *body) {
    Workspace *workspace = compiler->workspace;
    Trees guards = {0};
    for (unsigned i = 0; i < head->children[0]->count; i++) {
        Tree guard = head->children[0]->children[i];
        Tree bound = compute_in_body(compiler, node_children(guard), body).items[0];
        bool says_nothing = head->variant == AGGREGATE_SET && bound->kind == NODE_CONSTANT &&
                            guard->variant == RELATION_GREATER_EQUAL &&
                            bound->value == value_from_small(0);
        if (!says_nothing) {
            LIST_PUSH(workspace, &guards, NODE(workspace, *guard, bound));
        }
    }
    return aggregate_new(compiler, *head, guards, node_children(head->children[1]));
}

static bool has_aggregate(Trees body) {
    for (unsigned i = 0; i < body.count; i++) {
        if (body.items[i]->kind == NODE_AGGREGATE || body.items[i]->kind == NODE_CONDITIONAL) {
            return true;
        }
    }
    return false;
}

/* As in clingo, a tuple that cannot count gives no choice: one with an undefined term, or whose
 * weight in a sum is no number. */
static void require_tuple(Compiler *compiler, Tree tuple, AggregateKind kind, Trees *body) {
    Workspace *workspace = compiler->workspace;
    Trees terms = trees_join(workspace, node_children(tuple), (Trees){0});
    if (aggregate_weights(kind) == WEIGHTS_SUMMED) {
        Tree zero = node_constant(workspace, value_from_small(0), tuple->location);
        Node shape = node_shape(NODE_OPERATION, OPERATOR_ADD, tuple->location);
        terms.items[0] = fold_node(compiler, NODE(workspace, shape, terms.items[0], zero));
    }
    compute_in_body(compiler, terms, body);
}

static void lower_element(Compiler *compiler, Tree element, AggregateKind kind, Trees body,
                          Location location) {
    Tree front = element->children[0];
    Trees literals = node_children(element->children[1]);
    if (kind == AGGREGATE_SET) {
        literals = trees_join(compiler->workspace, node_children(front), literals);
    }
    if (literals.count == 0 || !is_derivable(literals.items[0]) ||
        (front->count == 0 && kind != AGGREGATE_COUNT)) {
        return;
    }
    Trees condition = {.items = literals.items + 1, .count = literals.count - 1};
    body = trees_join(compiler->workspace, body, condition);
    if (kind != AGGREGATE_SET) {
        require_tuple(compiler, front, kind, &body);
    }
    derive(compiler, RULE_CHOICE, literals.items[0], body, location);
}

void lower_choice(Compiler *compiler, Tree head, Trees body, Location location) {
    head = simplify_bounds(compiler, head, &body);
    Tree elements = head->children[1];
    bool has_bounds = head->children[0]->count > 0;
    if (elements->count + has_bounds > 1 && has_aggregate(body)) {
        body = trees_of(compiler->workspace, factor_body(compiler, head, body, location));
    }
    for (unsigned i = 0; i < elements->count; i++) {
        lower_element(compiler, elements->children[i], head->variant, body, location);
    }
    if (has_bounds) {
        Trees violated = trees_of(compiler->workspace, literal_opposite(compiler, head));
        derive(compiler, RULE_CONSTRAINT, NULL, trees_join(compiler->workspace, body, violated),
               location);
    }
}
