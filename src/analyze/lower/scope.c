/* Numbers a statement's variables. One that occurs outside all elements and conditional literals is
 * global; any other is a different variable in each of them. */
#include "analyze/declare/constants.h"
#include "analyze/lower/statement.h"
#include "analyze/lower/variables.h"

typedef struct {
    Value name;
    uint32_t number;
} Named;

typedef struct {
    Compiler *compiler;
    LIST(Named) visible; /* the global variables, then those of the current scope */
    bool is_inside;
} Scoper;

static const Named *find_name(const Scoper *scoper, Value name, unsigned first) {
    for (unsigned i = first; i < scoper->visible.count; i++) {
        if (scoper->visible.items[i].name == name) {
            return &scoper->visible.items[i];
        }
    }
    return NULL;
}

/* `#value` is made by the compiler; clingo{f}'s `_x` only passes a value on. */
static uint32_t add_variable(Scoper *scoper, Tree node) {
    Compiler *compiler = scoper->compiler;
    const char *name = workspace_spelling(compiler->workspace, node->value);
    const char *letter = name;
    while (*letter == '_' || *letter == '\'') {
        letter++;
    }
    StatementVariable variable = {.name = g_ascii_isalpha(*letter) ? name : NULL,
                                  .location = node->location,
                                  .is_written = *name != '#',
                                  .is_local = scoper->is_inside,
                                  .is_instance = g_ascii_isupper(*letter) && !scoper->is_inside};
    return variable_add(compiler, variable)->number;
}

static uint32_t number_of(Scoper *scoper, Tree variable) {
    Workspace *workspace = scoper->compiler->workspace;
    const Named *found = find_name(scoper, variable->value, 0);
    if (found != NULL) {
        return found->number;
    }
    if (scoper->visible.count == MAX_RULE_LENGTH) {
        workspace_limit(workspace, variable->location, MAX_RULE_LENGTH, "variables in a rule",
                        "split the rule");
    }
    Named named = {variable->value, add_variable(scoper, variable)};
    LIST_PUSH(workspace, &scoper->visible, named);
    return named.number;
}

static void find_globals(Scoper *scoper, Tree node) {
    if (node->kind == NODE_VARIABLE) {
        number_of(scoper, node);
    }
    for (unsigned i = 0; i < node->count && !node_is_scope(node); i++) {
        find_globals(scoper, node->children[i]);
    }
}

static bool mentions(const Scoper *scoper, Tree node, unsigned first) {
    bool found = node->kind == NODE_VARIABLE && find_name(scoper, node->value, first) != NULL;
    for (unsigned i = 0; i < node->count && !found; i++) {
        found = mentions(scoper, node->children[i], first);
    }
    return found;
}

static Tree number_variables(void *state, Tree node);

static bool has_equal(Trees literals, Tree literal) {
    for (unsigned i = 0; i < literals.count; i++) {
        if (node_equal(literals.items[i], literal)) {
            return true;
        }
    }
    return false;
}

/* Adds the #domain atoms of the visible variables from `first` on, and of those they bring in. */
static Tree add_domains(Scoper *scoper, Tree literals, unsigned first) {
    Compiler *compiler = scoper->compiler;
    if (compiler->domains.count == 0) {
        return literals;
    }
    bool *is_added = NEW(compiler->workspace, bool, compiler->domains.count);
    Trees extended = node_children(literals);
    for (unsigned seen = first; seen < scoper->visible.count;) {
        workspace_poll(compiler->workspace);
        seen = scoper->visible.count;
        for (size_t i = 0; i < compiler->domains.count; i++) {
            if (is_added[i] || !mentions(scoper, compiler->domains.items[i], first)) {
                continue;
            }
            is_added[i] = true;
            Tree atom = number_variables(scoper, compiler->domains.items[i]);
            if (!has_equal(extended, atom)) {
                LIST_PUSH(compiler->workspace, &extended, atom);
            }
        }
    }
    return node_list(compiler->workspace, extended, literals->location);
}

static Tree number_scope(Scoper *scoper, Tree scope) {
    unsigned global_count = scoper->visible.count;
    scoper->is_inside = true;
    Tree front = number_variables(scoper, scope->children[0]);
    Tree condition =
        add_domains(scoper, number_variables(scoper, scope->children[1]), global_count);
    scoper->is_inside = false;
    scoper->visible.count = global_count;
    return NODE(scoper->compiler->workspace, *scope, front, condition);
}

static Tree number_variables(void *state, Tree node) {
    Scoper *scoper = state;
    Workspace *workspace = scoper->compiler->workspace;
    if (node_is_scope(node)) {
        return number_scope(scoper, node);
    }
    if (!node_is_variable(node)) {
        return fold_node(scoper->compiler, node_map(workspace, node, number_variables, scoper));
    }
    Node shape = *node;
    shape.number =
        node->kind == NODE_VARIABLE ? number_of(scoper, node) : add_variable(scoper, node);
    return node_new(workspace, shape, NULL, 0);
}

Tree scope_statement(Compiler *compiler, Tree statement) {
    Scoper scoper = {.compiler = compiler};
    variables_reset(compiler);
    find_globals(&scoper, statement);
    statement = number_variables(&scoper, statement);
    return NODE(compiler->workspace, *statement, statement->children[0],
                add_domains(&scoper, statement->children[1], 0), statement->children[2]);
}
