#include "analyze/lower/rule_builder.h"

bool terms_equal(const Term *left, const Term *right, unsigned count) {
    for (unsigned i = 0; i < count; i++) {
        if (!term_equal(&left[i], &right[i])) {
            return false;
        }
    }
    return true;
}

bool term_equal(const Term *left, const Term *right) {
    return left->kind == right->kind && left->value == right->value &&
           left->variable == right->variable && left->operation == right->operation &&
           left->argument_count == right->argument_count &&
           terms_equal(left->arguments, right->arguments, left->argument_count);
}

static void check_length(const Draft *draft, unsigned count, const char *what) {
    if (count >= MAX_RULE_LENGTH) {
        workspace_limit(draft->compiler->workspace, draft->rule.location, MAX_RULE_LENGTH, what,
                        "split the rule");
    }
}

Term draft_add_variable(Draft *draft, StatementVariable about) {
    check_length(draft, draft->variables.count, "variables and computed terms in a rule");
    LIST_PUSH(draft->compiler->workspace, &draft->variables, (DraftVariable){.about = about});
    return term_variable(draft->variables.count - 1);
}

bool draft_has_variable(const Draft *draft, const StatementVariable *variable) {
    return variable->draft == draft->serial;
}

Term draft_variable_of(Draft *draft, Tree variable) {
    StatementVariable *about = variable_of(draft->compiler, variable);
    if (!draft_has_variable(draft, about)) {
        about->draft = draft->serial;
        about->in_draft = draft_add_variable(draft, *about).variable;
    }
    return term_variable(about->in_draft);
}

void draft_add(Draft *draft, Literal literal) {
    check_length(draft, draft->literals.count, "literals and computed terms in a rule");
    bool has_symbol = literal.kind == LITERAL_ATOM || literal.kind == LITERAL_READ ||
                      literal.kind == LITERAL_TRY_READ;
    literal.symbol = has_symbol ? literal.symbol : NO_SYMBOL;
    literal.location = draft->location;
    LIST_PUSH(draft->compiler->workspace, &draft->literals,
              (DraftLiteral){.literal = literal, .place = draft->place});
}

Term draft_simplify(Draft *draft, Term term, bool may_be_undefined) {
    Workspace *workspace = draft->compiler->workspace;
    if (term.kind == TERM_CONSTANT || term.kind == TERM_VARIABLE) {
        return term;
    }
    for (unsigned i = 0; i < draft->computed.count; i++) {
        const Computed *computed = &draft->computed.items[i];
        if (computed->may_be_undefined <= may_be_undefined && term_equal(&computed->term, &term)) {
            return computed->variable;
        }
    }
    Term *variable = NEW(workspace, Term, 1);
    *variable = draft_add_variable(draft, (StatementVariable){.location = draft->location});
    Literal equation = {
        .kind = LITERAL_COMPARE, .relation = RELATION_EQUAL, .left = *variable, .right = term};
    Literal attempt = {
        .kind = LITERAL_TRY_LET, .argument_count = 1, .arguments = variable, .left = term};
    draft_add(draft, may_be_undefined ? attempt : equation);
    LIST_PUSH(workspace, &draft->computed, (Computed){term, *variable, may_be_undefined});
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
