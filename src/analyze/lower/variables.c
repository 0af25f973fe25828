#include "analyze/lower/variables.h"
#include "analyze/declare/symbols.h"

void variables_reset(Compiler *compiler) {
    compiler->variables.items = NULL;
    compiler->variables.count = compiler->variables.capacity = 0;
}

Tree variable_add(Compiler *compiler, StatementVariable variable) {
    Node shape = node_shape(NODE_VARIABLE, 0, variable.location);
    shape.number = compiler->variables.count;
    LIST_PUSH(compiler->workspace, &compiler->variables, variable);
    return node_new(compiler->workspace, shape, NULL, 0);
}

Tree variable_fresh(Compiler *compiler, Location location) {
    return variable_add(compiler, (StatementVariable){.location = location});
}

StatementVariable *variable_of(const Compiler *compiler, Tree variable) {
    assert(node_is_variable(variable) && variable->number < compiler->variables.count);
    return &compiler->variables.items[variable->number];
}

bool variable_is_among(Trees variables, Tree variable) {
    for (unsigned i = 0; i < variables.count; i++) {
        if (variables.items[i]->number == variable->number) {
            return true;
        }
    }
    return false;
}

static void collect(Compiler *compiler, Tree node, VariableTest test, Trees *variables) {
    if (node_is_variable(node) && (test == NULL || test(variable_of(compiler, node))) &&
        !variable_is_among(*variables, node)) {
        if (variables->count == MAX_RULE_LENGTH) {
            workspace_limit(compiler->workspace, node->location, MAX_RULE_LENGTH,
                            "variables in a rule", "split the rule");
        }
        LIST_PUSH(compiler->workspace, variables, node);
    }
    for (unsigned i = 0; i < node->count; i++) {
        collect(compiler, node->children[i], test, variables);
    }
}

Trees variables_in(Compiler *compiler, Tree node, VariableTest test) {
    Trees variables = {0};
    collect(compiler, node, test, &variables);
    return variables;
}

bool variable_is_global(const StatementVariable *variable) {
    return !variable->is_local;
}

bool variable_is_local(const StatementVariable *variable) {
    return variable->is_local;
}

Tree atom_new(Compiler *compiler, SymbolId symbol, Trees row, Location location) {
    Node shape = {.kind = NODE_ATOM, .number = symbol, .location = location};
    return node_new(compiler->workspace, shape, row.items, row.count);
}

Tree atom_auxiliary(Compiler *compiler, const char *stem, Trees row, Location location) {
    Symbol symbol = {.arity = row.count, .role = ROLE_AUXILIARY, .location = location};
    return atom_new(compiler, symbol_add_auxiliary(compiler, stem, symbol), row, location);
}
