/* Gives each name its meaning: a constant's value, a function's read, an atom of a symbol, or
 * just itself. */
#include "analyze/declare/constants.h"
#include "analyze/declare/declare.h"
#include "analyze/declare/symbols.h"
#include "analyze/lower/clauses.h"
#include "analyze/lower/statement.h"
#include "analyze/lower/variables.h"

typedef struct {
    Compiler *compiler;
    bool is_under_nherb; /* inside one of clingo{f}'s connectives */
    bool is_operand;     /* of that connective, perhaps through arithmetic */
    Location location;   /* where a constant is used */
} Resolver;

static Tree resolve(void *state, Tree node);

static Tree relocate(void *state, Tree node) {
    const Resolver *resolver = state;
    Workspace *workspace = resolver->compiler->workspace;
    Node shape = *node_map(workspace, node, relocate, state);
    shape.location = resolver->location;
    return node_new(workspace, shape, shape.children, shape.count);
}

/* A node like `shape` with the compound's arguments, resolved. */
static Tree resolve_arguments(Resolver resolver, Node shape, Tree compound) {
    Workspace *workspace = resolver.compiler->workspace;
    resolver.is_operand = false;
    compound = node_map(workspace, compound, resolve, &resolver);
    return node_new(workspace, shape, compound->children, compound->count);
}

static Tree resolve_compound(Resolver resolver, Tree compound) {
    Compiler *compiler = resolver.compiler;
    Node shape = *compound;
    Constant *constant = constant_find(compiler, compound->value, compound->count);
    if (constant != NULL) {
        constant->is_used = true;
        resolver.location = compound->location;
        return relocate(&resolver, constant->value);
    }
    SymbolId function = symbol_find_function(compiler, compound->value, compound->count);
    if (function != NO_SYMBOL &&
        (resolver.is_under_nherb || !compiler_symbol(compiler, function)->is_nherb)) {
        shape.kind = NODE_READ;
        shape.number = function;
    } else if (resolver.is_operand && compound->count == 0 &&
               *workspace_spelling(compiler->workspace, compound->value) == '_') {
        shape.kind = NODE_VARIABLE;
    }
    return resolve_arguments(resolver, shape, compound);
}

static Tree resolve_predicate(Resolver resolver, Tree predicate) {
    Tree compound = predicate->children[0];
    Signature signature = {compound->value, compound->count, predicate->is_negated, false};
    Node shape = node_shape(NODE_ATOM, 0, predicate->location);
    shape.sign = predicate->sign;
    shape.number = symbol_intern(resolver.compiler, signature, predicate->location);
    return resolve_arguments(resolver, shape, compound);
}

static Tree resolve(void *state, Tree node) {
    Resolver resolver = *(const Resolver *)state;
    if (node->kind == NODE_COMPOUND) {
        return resolve_compound(resolver, node);
    }
    if (node->kind == NODE_PREDICATE) {
        Tree atom = resolve_predicate(resolver, node);
        symbol_note_use(resolver.compiler, atom->number, atom->location);
        return atom;
    }
    if (node->is_nherb) {
        resolver.is_under_nherb = resolver.is_operand = true;
    }
    return node_map(resolver.compiler->workspace, node, resolve, &resolver);
}

Tree resolve_literal(Compiler *compiler, Tree literal) {
    return resolve(&(Resolver){.compiler = compiler}, literal);
}

/* `f(keys) = value` as a row of f, or NULL where f is no function. */
static Tree resolve_assignment(Compiler *compiler, Tree assignment) {
    Workspace *workspace = compiler->workspace;
    Tree key = assignment->children[0];
    SymbolId function = symbol_find_function(compiler, key->value, key->count);
    if (function == NO_SYMBOL) {
        return NULL;
    }
    Resolver resolver = {compiler, assignment->is_nherb, assignment->is_nherb};
    Trees row = node_children(resolve_arguments(resolver, *key, key));
    LIST_PUSH(workspace, &row, resolve(&resolver, assignment->children[1]));
    return atom_new(compiler, function, row, assignment->location);
}

/* An atom or assignment as a row of its symbol; NULL for any other literal. */
static Tree resolve_row(Compiler *compiler, Tree literal) {
    if (literal->kind == NODE_PREDICATE && literal->sign == SIGN_POSITIVE) {
        return resolve_predicate((Resolver){.compiler = compiler}, literal);
    }
    return is_assignment(compiler, literal) ? resolve_assignment(compiler, literal) : NULL;
}

static Tree resolve_head(void *state, Tree head);

/* The element of an aggregate in a head has what it derives first in its condition. */
static Tree resolve_head_element(void *state, Tree element) {
    Compiler *compiler = state;
    Workspace *workspace = compiler->workspace;
    Tree condition = element->children[1];
    Trees literals = {0};
    for (unsigned i = 0; i < condition->count; i++) {
        Tree literal = condition->children[i];
        LIST_PUSH(workspace, &literals,
                  i == 0 ? resolve_head(compiler, literal) : resolve_literal(compiler, literal));
    }
    if (literals.count == 0) {
        workspace_error(workspace, element->location,
                        "an element of an aggregate in a head is written `terms : atom : "
                        "condition`");
    }
    return NODE(workspace, *element, resolve_literal(compiler, element->children[0]),
                node_list(workspace, literals, condition->location));
}

static Tree resolve_head(void *state, Tree head) {
    Compiler *compiler = state;
    Workspace *workspace = compiler->workspace;
    if (head->kind == NODE_DISJUNCTION || head->kind == NODE_LIST) {
        return node_map(workspace, head, resolve_head, compiler);
    }
    if (node_is_scope(head)) {
        Tree front = resolve_head(compiler, head->children[0]);
        return NODE(workspace, *head, front, resolve_literal(compiler, head->children[1]));
    }
    if (head->kind == NODE_AGGREGATE) {
        Tree guards = resolve_literal(compiler, head->children[0]);
        bool is_set = head->variant == AGGREGATE_SET;
        return NODE(workspace, *head, guards,
                    node_map(workspace, head->children[1],
                             is_set ? resolve_head : resolve_head_element, compiler));
    }
    Tree row = resolve_row(compiler, head);
    if (row == NULL) {
        return resolve_literal(compiler, head);
    }
    compiler_notes(compiler, row->number)->is_derived = true;
    return row;
}

/* `f = #sum { .. } :- body` becomes `f = V :- body, V = #sum { .. }`. */
static Tree move_aggregate_to_body(Compiler *compiler, Tree statement, Tree assigned) {
    Workspace *workspace = compiler->workspace;
    Tree aggregate = statement->children[0];
    Node shape = node_shape(NODE_VARIABLE, 0, assigned->location);
    shape.value = workspace_name(workspace, "#value");
    Tree value = node_new(workspace, shape, NULL, 0);
    Trees guards = {0};
    trees_extend(workspace, &guards, node_children(aggregate->children[0]));
    shape = node_shape(NODE_COMPARISON, RELATION_EQUAL, assigned->location);
    shape.is_nherb = guards.items[0]->is_nherb;
    guards.items[0] = NODE(workspace, *guards.items[0], value);
    Trees body = node_children(statement->children[1]);
    LIST_PUSH(workspace, &body,
              aggregate_new(compiler, *aggregate, guards, node_children(aggregate->children[1])));
    return NODE(workspace, *statement, NODE(workspace, shape, assigned, value),
                node_list(workspace, body, statement->location), statement->children[2]);
}

/* What a #heuristic or #project statement is about. */
static Tree resolve_subject(Compiler *compiler, Tree subject) {
    Tree row = resolve_row(compiler, subject);
    if (row == NULL) {
        workspace_error(compiler->workspace, subject->location,
                        "this names no function; write an atom, or declare it with #function");
        return node_boolean(compiler->workspace, false, subject->location);
    }
    symbol_note_use(compiler, row->number, row->location);
    return row;
}

Tree resolve_statement(Compiler *compiler, Tree statement) {
    Tree assigned = assigned_term(compiler, statement->children[0]);
    if (assigned != NULL) {
        statement = move_aggregate_to_body(compiler, statement, assigned);
    }
    bool has_subject =
        statement->variant == STATEMENT_HEURISTIC || statement->variant == STATEMENT_PROJECT;
    Tree head = has_subject ? resolve_subject(compiler, statement->children[0])
                            : resolve_head(compiler, statement->children[0]);
    Tree body = resolve_literal(compiler, statement->children[1]);
    return NODE(compiler->workspace, *statement, head, body,
                resolve_literal(compiler, statement->children[2]));
}
