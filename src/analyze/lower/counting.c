/* The aggregates that stand for `{ }` and for conditional literals. */
#include "analyze/lower/clauses.h"
#include "analyze/lower/statement.h"
#include "analyze/lower/variables.h"

Tree element_new(Compiler *compiler, Trees tuple, Trees condition, Location location) {
    Workspace *workspace = compiler->workspace;
    return NODE(workspace, node_shape(NODE_ELEMENT, 0, location),
                node_list(workspace, tuple, location), node_list(workspace, condition, location));
}

Tree aggregate_new(Compiler *compiler, Node shape, Trees guards, Trees elements) {
    Workspace *workspace = compiler->workspace;
    return NODE(workspace, shape, node_list(workspace, guards, shape.location),
                node_list(workspace, elements, shape.location));
}

static Tree integer(Compiler *compiler, int64_t number, Location location) {
    return node_constant(compiler->workspace, value_from_small(number), location);
}

static Tree at_least(Compiler *compiler, int64_t bound, Node shape, Trees elements) {
    Workspace *workspace = compiler->workspace;
    Tree guard = NODE(workspace, node_shape(NODE_GUARD, RELATION_GREATER_EQUAL, shape.location),
                      integer(compiler, bound, shape.location));
    return aggregate_new(compiler, shape, trees_of(workspace, guard), elements);
}

static bool is_named(const StatementVariable *variable) {
    return variable->name != NULL || !variable->is_written;
}

/* `f(K) = V` in a body counts like the same assignment in a head. */
static Tree as_atom(Compiler *compiler, Tree literal) {
    if (literal->kind != NODE_COMPARISON || literal->variant != RELATION_EQUAL ||
        literal->children[0]->kind != NODE_READ || literal->sign != SIGN_POSITIVE) {
        return literal;
    }
    Trees row = node_children(literal->children[0]);
    LIST_PUSH(compiler->workspace, &row, literal->children[1]);
    return atom_new(compiler, literal->children[0]->number, row, literal->location);
}

/* What makes the instances of a literal count separately. Equal atoms count once, in whichever
 * elements they occur; any other literal counts once for each of its own instances. */
static Trees identify(Compiler *compiler, Tree literal, unsigned place, int64_t *kind) {
    literal = as_atom(compiler, literal);
    bool has_row = literal->kind == NODE_ATOM &&
                   (literal->sign == SIGN_POSITIVE || (!node_contains(literal, NODE_READ) &&
                                                       !node_contains(literal, NODE_ANONYMOUS)));
    if (has_row) {
        *kind = (int64_t)literal->number * (SIGN_NOT_NOT + 1) + literal->sign;
        return node_children(literal);
    }
    *kind = -1 - (int64_t)place;
    return variables_in(compiler, literal, literal->sign == SIGN_POSITIVE ? NULL : is_named);
}

Tree count_of_set(Compiler *compiler, Tree aggregate) {
    Workspace *workspace = compiler->workspace;
    Tree elements = aggregate->children[1];
    Trees *tuples = NEW(workspace, Trees, elements->count);
    int64_t *kinds = NEW(workspace, int64_t, elements->count);
    bool kinds_differ = false;
    for (unsigned i = 0; i < elements->count; i++) {
        tuples[i] =
            identify(compiler, elements->children[i]->children[0]->children[0], i, &kinds[i]);
        kinds_differ |= kinds[i] != kinds[0];
    }
    Trees counted = {0};
    for (unsigned i = 0; i < elements->count; i++) {
        Tree element = elements->children[i];
        Trees tuple = tuples[i];
        if (kinds_differ) {
            Tree kind = integer(compiler, kinds[i], element->location);
            tuple = trees_join(workspace, trees_of(workspace, kind), tuple);
        }
        Trees condition = trees_join(workspace, node_children(element->children[0]),
                                     node_children(element->children[1]));
        LIST_PUSH(workspace, &counted, element_new(compiler, tuple, condition, element->location));
    }
    Node shape = *aggregate;
    shape.variant = AGGREGATE_COUNT;
    return aggregate_new(compiler, shape, node_children(aggregate->children[0]), counted);
}

static Tree weighted(Compiler *compiler, int weight, Trees key, Trees condition,
                     Location location) {
    Workspace *workspace = compiler->workspace;
    Trees tuple =
        trees_join(workspace, trees_of(workspace, integer(compiler, weight, location)), key);
    return element_new(compiler, tuple, condition, location);
}

/* Each instance of the condition weighs -1, and 1 more where the literal holds too. Only the
 * variables that the two share tell instances apart. */
Tree sum_of_conditional(Compiler *compiler, Tree conditional) {
    Workspace *workspace = compiler->workspace;
    Location location = conditional->location;
    Tree front = conditional->children[0];
    Trees condition = node_children(conditional->children[1]);
    Trees in_front = variables_in(compiler, front, variable_is_local);
    Trees in_condition = variables_in(compiler, conditional->children[1], variable_is_local);
    Trees shared = {0};
    for (unsigned i = 0; i < in_front.count; i++) {
        if (variable_is_among(in_condition, in_front.items[i])) {
            LIST_PUSH(workspace, &shared, in_front.items[i]);
        }
    }
    Trees elements = trees_of(workspace, weighted(compiler, -1, shared, condition, location));
    for (unsigned i = 0; i < front->count; i++) {
        Trees holds = {0};
        Tree literal = hoist_local_intervals(compiler, front->children[i], &holds);
        LIST_PUSH(workspace, &holds, literal);
        LIST_PUSH(workspace, &elements,
                  weighted(compiler, 1, shared, trees_join(workspace, condition, holds), location));
    }
    return at_least(compiler, 0, node_shape(NODE_AGGREGATE, AGGREGATE_SUM, location), elements);
}

Tree none_holds(Compiler *compiler, Trees condition, Location location) {
    Node shape = node_shape(NODE_AGGREGATE, AGGREGATE_COUNT, location);
    shape.sign = SIGN_NOT;
    Tree element = element_new(compiler, (Trees){0}, condition, location);
    return at_least(compiler, 1, shape, trees_of(compiler->workspace, element));
}
