/* Reduces a clause's body to atoms, comparisons, ranges and aggregates over tuples. */
#include "analyze/lower/clauses.h"
#include "analyze/lower/rule_builder.h"
#include "analyze/lower/statement.h"
#include "analyze/lower/variables.h"

typedef struct {
    Compiler *compiler;
    Trees outside; /* the terms without `_`, for the negated atom */
    Trees inside;  /* the variables that stand for them in the projection */
} Projector;

static Tree project_term(void *state, Tree term) {
    Projector *projector = state;
    Workspace *workspace = projector->compiler->workspace;
    if (node_contains(term, NODE_ANONYMOUS) || term->kind == NODE_CONSTANT) {
        return node_map(workspace, term, project_term, projector);
    }
    Tree variable = term;
    if (term->kind != NODE_VARIABLE) {
        variable = variable_fresh(projector->compiler, term->location);
    } else if (variable_is_among(projector->inside, term)) {
        return term;
    }
    LIST_PUSH(workspace, &projector->outside, term);
    LIST_PUSH(workspace, &projector->inside, variable);
    return variable;
}

/* `not p(X,_)` becomes `not some(X)`, with `some(X) :- p(X,_)`. */
static Tree project(Compiler *compiler, Tree atom) {
    Workspace *workspace = compiler->workspace;
    Projector projector = {.compiler = compiler};
    Tree pattern = node_with_sign(workspace, project_term(&projector, atom), SIGN_POSITIVE);
    Tree head = atom_auxiliary(compiler, "some", projector.inside, atom->location);
    derive(compiler, RULE_STRICT, head, trees_of(workspace, pattern), atom->location);
    Tree negated = atom_new(compiler, head->number, projector.outside, atom->location);
    return node_with_sign(workspace, negated, atom->sign);
}

static Tree simplify_comparison(Compiler *compiler, Tree comparison) {
    Workspace *workspace = compiler->workspace;
    Node shape = *comparison;
    Tree left = comparison->children[0];
    Tree right = comparison->children[1];
    shape.is_test |= shape.variant == RELATION_EQUAL &&
                     (left->kind == NODE_ANONYMOUS || right->kind == NODE_ANONYMOUS);
    bool tests_term = shape.is_test && left->kind != right->kind &&
                      (shape.sign == SIGN_NOT || node_contains(comparison, NODE_READ));
    if (shape.sign != SIGN_POSITIVE && tests_term) {
        /* `not T = _` says that T is undefined. */
        left = left->kind == NODE_ANONYMOUS ? right : left;
        right = right->kind == NODE_ANONYMOUS ? left : right;
    } else if (shape.sign != SIGN_POSITIVE && !node_contains(comparison, NODE_READ)) {
        /* Both sides are defined in every instance. */
        shape.variant ^= shape.sign == SIGN_NOT ? RELATION_LESS_EQUAL | RELATION_GREATER : 0;
        shape.sign = SIGN_POSITIVE;
    }
    return NODE(workspace, shape, left, right);
}

/* Whether a function is read with `_` among its keys. */
static bool reads_any_key(Tree node) {
    bool found = node->kind == NODE_READ && node_contains(node, NODE_ANONYMOUS);
    for (unsigned i = 0; i < node->count && !found; i++) {
        found = reads_any_key(node->children[i]);
    }
    return found;
}

/* `not f(X,_) = V` says that no key gives that value, as `not p(X,_)` says that there is no row. */
static Tree deny_every_key(Compiler *compiler, Tree comparison) {
    Workspace *workspace = compiler->workspace;
    for (unsigned side = 0; side < 2 && comparison->variant == RELATION_EQUAL; side++) {
        Tree read = comparison->children[side];
        Tree value = comparison->children[1 - side];
        if (read->kind == NODE_READ && node_is_simple(value)) {
            Trees row = trees_join(workspace, node_children(read), trees_of(workspace, value));
            Tree atom = atom_new(compiler, read->number, row, comparison->location);
            return project(compiler, node_with_sign(workspace, atom, comparison->sign));
        }
    }
    Trees condition = trees_of(workspace, node_with_sign(workspace, comparison, SIGN_POSITIVE));
    return node_with_sign(workspace, none_holds(compiler, condition, comparison->location),
                          comparison->sign);
}

static void add_literal(Compiler *compiler, Trees *body, Tree literal);

/* `A < B < C` is both links; `not` of it is a pool of their negations. */
static void add_chain(Compiler *compiler, Trees *body, Tree chain) {
    Workspace *workspace = compiler->workspace;
    Trees links = {0};
    Tree left = chain->children[0];
    for (unsigned i = 1; i < chain->count; i++) {
        Node shape = node_shape(NODE_COMPARISON, chain->children[i]->variant, chain->location);
        shape.sign = chain->sign;
        Tree right = chain->children[i]->children[0];
        LIST_PUSH(workspace, &links,
                  simplify_comparison(compiler, NODE(workspace, shape, left, right)));
        left = right;
    }
    if (chain->sign != SIGN_NOT) {
        trees_extend(workspace, body, links);
        return;
    }
    Node shape = node_shape(NODE_POOL, 0, chain->location);
    LIST_PUSH(workspace, body, node_new(workspace, shape, links.items, links.count));
}

/* A true literal is left out, and a false one is `0 = 1`. */
static void add_truth(Compiler *compiler, Trees *body, bool truth, Tree literal) {
    Workspace *workspace = compiler->workspace;
    if (truth == (literal->sign == SIGN_NOT)) {
        LIST_PUSH(workspace, body,
                  node_comparison(
                      workspace, node_constant(workspace, value_from_small(0), literal->location),
                      RELATION_EQUAL,
                      node_constant(workspace, value_from_small(1), literal->location)));
    }
}

static void add_atom(Compiler *compiler, Trees *body, Tree atom) {
    Workspace *workspace = compiler->workspace;
    if (compiler_symbol(compiler, atom->number)->is_function) {
        Node shape = {.kind = NODE_READ, .number = atom->number, .location = atom->location};
        Tree read = node_new(workspace, shape, atom->children, atom->count - 1);
        Tree value =
            node_comparison(workspace, read, RELATION_EQUAL, atom->children[atom->count - 1]);
        add_literal(compiler, body, node_with_sign(workspace, value, atom->sign));
    } else if (atom->sign != SIGN_POSITIVE && node_contains(atom, NODE_ANONYMOUS)) {
        LIST_PUSH(workspace, body, project(compiler, atom));
    } else {
        LIST_PUSH(workspace, body, atom);
    }
}

/* Whether it is `M = #min { A; B }`, or such a #max, which is how clingo spells @min and @max. */
static bool picks_of_two(Tree aggregate) {
    Tree guards = aggregate->children[0];
    Tree elements = aggregate->children[1];
    bool picks = aggregate->sign == SIGN_POSITIVE && aggregate->variant != AGGREGATE_SET &&
                 aggregate_weights(aggregate->variant) == WEIGHTS_COMPARED && guards->count == 1 &&
                 guards->children[0]->variant == RELATION_EQUAL &&
                 guards->children[0]->children[0]->kind == NODE_VARIABLE && elements->count == 2;
    for (unsigned i = 0; picks && i < elements->count; i++) {
        Tree tuple = elements->children[i]->children[0];
        picks = elements->children[i]->children[1]->count == 0 && tuple->count == 1 &&
                node_is_simple(tuple->children[0]);
    }
    return picks;
}

static Tree pick_by_operator(Workspace *workspace, Tree aggregate) {
    const char *spelling =
        aggregate_definition(aggregate->variant)->prefers_least ? "@min" : "@max";
    Node shape = node_shape(NODE_OPERATION, 0, aggregate->location);
    while (strcmp(operator_spelling(shape.variant), spelling) != 0) {
        shape.variant++;
    }
    const Tree *elements = aggregate->children[1]->children;
    return node_comparison(workspace, aggregate->children[0]->children[0]->children[0],
                           RELATION_EQUAL,
                           NODE(workspace, shape, elements[0]->children[0]->children[0],
                                elements[1]->children[0]->children[0]));
}

static void add_literal(Compiler *compiler, Trees *body, Tree literal) {
    Workspace *workspace = compiler->workspace;
    if (literal->kind == NODE_BOOLEAN) {
        add_truth(compiler, body, literal->variant, literal);
    } else if (literal->kind == NODE_ATOM) {
        add_atom(compiler, body, literal);
    } else if (literal->kind == NODE_COMPARISON && literal->sign != SIGN_POSITIVE &&
               reads_any_key(literal)) {
        LIST_PUSH(workspace, body, deny_every_key(compiler, literal));
    } else if (literal->kind == NODE_COMPARISON) {
        LIST_PUSH(workspace, body, simplify_comparison(compiler, literal));
    } else if (literal->kind == NODE_CHAIN) {
        add_chain(compiler, body, literal);
    } else if (literal->kind == NODE_CONDITIONAL) {
        LIST_PUSH(workspace, body, sum_of_conditional(compiler, literal));
    } else if (literal->kind == NODE_AGGREGATE && literal->children[0]->count == 0) {
        add_truth(compiler, body, true, literal);
    } else if (literal->kind == NODE_AGGREGATE && picks_of_two(literal)) {
        LIST_PUSH(workspace, body, pick_by_operator(workspace, literal));
    } else if (literal->kind == NODE_AGGREGATE && literal->variant == AGGREGATE_SET) {
        LIST_PUSH(workspace, body, count_of_set(compiler, literal));
    } else {
        LIST_PUSH(workspace, body, literal);
    }
}

void lower_clause(Compiler *compiler, Clause clause) {
    assert((clause.head == NULL) ==
           (clause.kind == RULE_CONSTRAINT || clause.kind == RULE_COMPLEMENT));
    Workspace *workspace = compiler->workspace;
    Trees body = {0};
    for (unsigned i = 0; i < clause.body.count; i++) {
        add_literal(compiler, &body, clause.body.items[i]);
    }
    Trees bodies = expand_pools(workspace, node_list(workspace, body, clause.location));
    for (unsigned i = 0; i < bodies.count; i++) {
        workspace_poll(workspace);
        clause.body = node_children(bodies.items[i]);
        RuleBuilder builder = flatten_clause(compiler, clause);
        if (make_safe(&builder)) {
            emit_groups(&builder);
            emit_rule(&builder);
            emit_gaps(&builder, clause.body.count);
        }
        lower_elements(&builder);
    }
}
