#include "analyze/lower/rule_builder.h"

#include "analyze/lower/variables.h"

static void check_length(const RuleBuilder *builder, unsigned count, const char *what) {
    if (count >= MAX_RULE_LENGTH) {
        workspace_limit(builder->compiler->workspace, builder->rule.location, MAX_RULE_LENGTH, what,
                        "split the rule");
    }
}

Term builder_add_variable(RuleBuilder *builder, StatementVariable about) {
    check_length(builder, builder->variables.count, "variables and computed terms in a rule");
    LIST_PUSH(builder->compiler->workspace, &builder->variables, (PendingVariable){.about = about});
    return term_variable(builder->variables.count - 1);
}

bool builder_has_variable(const RuleBuilder *builder, const StatementVariable *variable) {
    return variable->builder == builder->serial;
}

Term builder_variable_of(RuleBuilder *builder, Tree variable) {
    StatementVariable *about = variable_of(builder->compiler, variable);
    if (!builder_has_variable(builder, about)) {
        about->builder = builder->serial;
        about->in_builder = builder_add_variable(builder, *about).variable;
    }
    return term_variable(about->in_builder);
}

void builder_add(RuleBuilder *builder, Literal literal) {
    check_length(builder, builder->literals.count, "literals and computed terms in a rule");
    bool has_symbol = literal.kind == LITERAL_ATOM || literal.kind == LITERAL_READ ||
                      literal.kind == LITERAL_TRY_READ;
    literal.symbol = has_symbol ? literal.symbol : NO_SYMBOL;
    literal.location = builder->location;
    LIST_PUSH(builder->compiler->workspace, &builder->literals,
              (PendingLiteral){.literal = literal, .place = builder->place});
}

RuleBuilder builder_sibling(const RuleBuilder *builder, SymbolId head, Term *head_row) {
    RuleBuilder sibling = {.compiler = builder->compiler, .rule = builder->rule};
    sibling.variables.items = builder->variables.items;
    sibling.variables.count = builder->variables.count;
    sibling.rule.kind = RULE_STRICT;
    sibling.rule.head = head;
    sibling.rule.head_row = head_row;
    sibling.rule.instance = sibling.rule.name = term_constant(VALUE_UNDEFINED);
    return sibling;
}

Term builder_simplify(RuleBuilder *builder, Term term, bool may_be_undefined) {
    Workspace *workspace = builder->compiler->workspace;
    if (term.kind == TERM_CONSTANT || term.kind == TERM_VARIABLE) {
        return term;
    }
    for (unsigned i = 0; i < builder->computed.count; i++) {
        const Computed *computed = &builder->computed.items[i];
        if (computed->may_be_undefined <= may_be_undefined && term_equal(&computed->term, &term)) {
            return computed->variable;
        }
    }
    Term *variable = NEW(workspace, Term, 1);
    *variable = builder_add_variable(builder, (StatementVariable){.location = builder->location});
    Literal equation = {
        .kind = LITERAL_COMPARE, .relation = RELATION_EQUAL, .left = *variable, .right = term};
    Literal attempt = {
        .kind = LITERAL_TRY_LET, .argument_count = 1, .arguments = variable, .left = term};
    builder_add(builder, may_be_undefined ? attempt : equation);
    LIST_PUSH(workspace, &builder->computed, (Computed){term, *variable, may_be_undefined});
    return *variable;
}

void literal_visit(Literal *literal, void (*visit)(void *state, Term *term), void *state) {
    for (unsigned i = 0; i < literal->argument_count; i++) {
        visit(state, &literal->arguments[i]);
    }
    for (unsigned i = 0; i < literal->guard_count; i++) {
        visit(state, &literal->guards[i].bound);
    }
    visit(state, &literal->left);
    visit(state, &literal->right);
}
