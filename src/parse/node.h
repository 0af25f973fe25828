/* Syntax trees. One immutable node type serves terms, literals and statements, so that a pass
 * treats the kinds that matter to it and maps over the rest. */
#pragma once

#include "base/aggregate/aggregate.h"
#include "base/builtin/operator.h"
#include "parse/workspace.h"

typedef enum {
    /* Terms */
    NODE_CONSTANT,  /* `value` */
    NODE_VARIABLE,  /* named `value`; analysis gives it a `number` */
    NODE_ANONYMOUS, /* `_`; analysis gives it a `number` */
    NODE_COMPOUND,  /* named `value`, which is "" for a tuple; a symbol has no children */
    NODE_OPERATION, /* the Operator `variant` */
    NODE_INTERVAL,  /* [low, high] */
    NODE_POOL,      /* its alternatives */
    NODE_TOTAL,     /* [aggregate without guards]: its value */
    NODE_READ,      /* made by analysis: the function `number` of its children */

    /* Literals, with a `sign` */
    NODE_BOOLEAN,     /* true if `variant` is */
    NODE_PREDICATE,   /* [compound, or a pool of them] */
    NODE_COMPARISON,  /* [left, right] in the Relation `variant` */
    NODE_CHAIN,       /* [term, guard, guard...], as in `1 < X < 4` */
    NODE_AGGREGATE,   /* [list of guards, list of elements] of the AggregateKind `variant` */
    NODE_CONDITIONAL, /* [list of literals, condition]; pools give more than one literal */
    NODE_ATOM,        /* made by analysis: a row of the symbol `number` */
    NODE_RANGE,       /* made by analysis: [variable, low, high] */

    /* The rest */
    NODE_GUARD,       /* [term]: what comes before stands in the Relation `variant` to it */
    NODE_ELEMENT,     /* [list of terms, condition]; in `{ }` the list holds one literal */
    NODE_DISJUNCTION, /* literals and conditional literals */
    NODE_LIST,
    NODE_STATEMENT, /* [head, body, list of terms] of the StatementKind `variant` */
} NodeKind;

/* The head is #false where there is none. */
typedef enum {
    STATEMENT_RULE,
    STATEMENT_RESTORING, /* terms: its name, if it has one */
    STATEMENT_DEFAULT,   /* terms: its rank */
    STATEMENT_SHOW,      /* terms: the term */
    STATEMENT_COST,      /* terms: weight, priority, tuple */
    STATEMENT_HEURISTIC, /* terms: bias, priority, modifier */
    STATEMENT_PROJECT,
    STATEMENT_EXTERNAL, /* terms: its truth value, if it has one */
} StatementKind;

typedef const struct Node *Tree;

typedef struct Node {
    NodeKind kind;
    unsigned variant;
    Sign sign;
    bool is_decimal; /* a number that was written as a decimal, or computed from one */
    bool is_negated; /* `-p` */
    bool is_nherb;   /* a comparison or guard written `#=`, `#<`... */
    bool is_left;    /* a guard written before its aggregate */
    bool is_test;    /* made by analysis: a comparison that was written `T = _` */
    uint32_t number;
    uint32_t contents; /* see node_contains */
    unsigned depth;
    unsigned count;
    Value value;
    const Tree *children;
    Location location;
} Node;

typedef LIST(Tree) Trees;

/* A node like `shape` with a copy of the given children. Stops when it nests too deeply. */
Tree node_new(Workspace *workspace, Node shape, const Tree *children, unsigned count)
    __attribute__((returns_nonnull));

#define NODE(workspace, shape, ...)                                                                \
    node_new((workspace), (shape), (Tree[]){__VA_ARGS__},                                          \
             sizeof((Tree[]){__VA_ARGS__}) / sizeof(Tree))

static inline Node node_shape(NodeKind kind, unsigned variant, Location location) {
    return (Node){.kind = kind, .variant = variant, .location = location};
}

Tree node_constant(Workspace *workspace, Value value, Location location);
Tree node_boolean(Workspace *workspace, bool truth, Location location);
Tree node_list(Workspace *workspace, Trees items, Location location);
Tree node_tuple(Workspace *workspace, Trees items, Location location);
Tree node_comparison(Workspace *workspace, Tree left, Relation relation, Tree right);
Tree node_with_sign(Workspace *workspace, Tree literal, Sign sign);

/* `node` with each child replaced by what `change` gives for it. */
Tree node_map(Workspace *workspace, Tree node, Tree (*change)(void *state, Tree child),
              void *state);

/* The node's children as a list. Pushing to it leaves the node as it is. */
static inline Trees node_children(Tree node) {
    return (Trees){.items = (Tree *)node->children, .count = node->count};
}

Trees trees_of(Workspace *workspace, Tree only);

/* A new list of both; neither changes. */
Trees trees_join(Workspace *workspace, Trees first, Trees second);
void trees_extend(Workspace *workspace, Trees *trees, Trees more);

/* Whether the node or one below it has the kind. */
static inline bool node_contains(Tree node, NodeKind kind) {
    return (node->contents >> kind & 1) != 0;
}

static inline bool node_is_variable(Tree node) {
    return node->kind == NODE_VARIABLE || node->kind == NODE_ANONYMOUS;
}

static inline bool node_is_simple(Tree node) {
    return node->kind == NODE_CONSTANT || node_is_variable(node);
}

/* Whether its variables are local to it, unless they also occur outside all such nodes. */
static inline bool node_is_scope(Tree node) {
    return node->kind == NODE_ELEMENT || node->kind == NODE_CONDITIONAL;
}

/* Whether it is a symbol or a compound term with a name, or a pool of those. */
bool node_is_named(const Store *store, Tree node);

/* Equal but for their locations. */
bool node_equal(Tree left, Tree right);
