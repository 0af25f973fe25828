/* Which variables a body gives values to. */
#include "analyze/lower/rule_builder.h"

static bool terms_are_bound(const Term *terms, unsigned count, const bool *bound) {
    for (unsigned i = 0; i < count; i++) {
        if (!term_is_bound(&terms[i], bound)) {
            return false;
        }
    }
    return true;
}

bool term_is_bound(const Term *term, const bool *bound) {
    return term->kind == TERM_VARIABLE
               ? bound[term->variable]
               : terms_are_bound(term->arguments, term->argument_count, bound);
}

/* Whether knowing this operand and the result gives the other operand. */
static bool is_known_operand(Operator operation, const Term *operand, const bool *bound) {
    if (operation == OPERATOR_MULTIPLY) {
        return operand->kind == TERM_CONSTANT && value_is_number(operand->value) &&
               operand->value != value_from_small(0);
    }
    return (operation == OPERATOR_ADD || operation == OPERATOR_SUBTRACT) &&
           term_is_bound(operand, bound);
}

/* Whether the term's value tells that of its variables. */
static bool can_match(const Term *term, const bool *bound) {
    if (term->kind != TERM_OPERATION || term->operation == OPERATOR_NEGATE) {
        for (unsigned i = 0; i < term->argument_count; i++) {
            if (!can_match(&term->arguments[i], bound)) {
                return false;
            }
        }
        return true;
    }
    for (unsigned side = 0; side < 2 && term->argument_count == 2; side++) {
        if (is_known_operand(term->operation, &term->arguments[side], bound)) {
            return can_match(&term->arguments[1 - side], bound);
        }
    }
    return term_is_bound(term, bound);
}

static bool comparison_is_ready(const Literal *literal, const bool *bound) {
    bool knows_left = term_is_bound(&literal->left, bound);
    bool knows_right = term_is_bound(&literal->right, bound);
    if (literal->sign != SIGN_POSITIVE || literal->relation != RELATION_EQUAL) {
        return knows_left && knows_right;
    }
    return (knows_left && can_match(&literal->right, bound)) ||
           (knows_right && can_match(&literal->left, bound));
}

static bool aggregate_is_ready(const Literal *literal, const bool *bound) {
    unsigned unknown = 0;
    for (unsigned i = 0; i < literal->guard_count; i++) {
        const Guard *guard = &literal->guards[i];
        bool can_bind = literal->sign == SIGN_POSITIVE && guard->relation == RELATION_EQUAL;
        if (!term_is_bound(&guard->bound, bound)) {
            unknown += can_bind ? 1 : 2;
        }
    }
    return unknown < 2 && terms_are_bound(literal->arguments, literal->argument_count, bound);
}

bool literal_is_ready(const Literal *literal, const bool *bound) {
    switch (literal->kind) {
    case LITERAL_ATOM:
    case LITERAL_READ:
        return literal->sign == SIGN_POSITIVE ||
               terms_are_bound(literal->arguments, literal->argument_count, bound);
    case LITERAL_TRY_READ:
        return terms_are_bound(literal->arguments, literal->argument_count - 1, bound);
    case LITERAL_TRY_LET:
    case LITERAL_RANGE:
        return term_is_bound(&literal->left, bound) && term_is_bound(&literal->right, bound);
    case LITERAL_COMPARE:
        return comparison_is_ready(literal, bound);
    case LITERAL_AGGREGATE:
        return aggregate_is_ready(literal, bound);
    }
    return false;
}

static void bind_term(void *bound, Term *term) {
    if (term->kind == TERM_VARIABLE) {
        ((bool *)bound)[term->variable] = true;
    }
    for (unsigned i = 0; i < term->argument_count; i++) {
        bind_term(bound, &term->arguments[i]);
    }
}

void literal_bind(Literal *literal, bool *bound) {
    literal_visit(literal, bind_term, bound);
}

bool *builder_bind(const RuleBuilder *builder, const bool *excluded) {
    Workspace *workspace = builder->compiler->workspace;
    bool *bound = NEW(workspace, bool, builder->variables.count);
    bool *is_done = NEW(workspace, bool, builder->literals.count);
    for (bool progresses = true; progresses;) {
        workspace_poll(workspace);
        progresses = false;
        for (unsigned i = 0; i < builder->literals.count; i++) {
            Literal *literal = builder_literal(builder, i);
            if (!is_done[i] && (excluded == NULL || !excluded[i]) &&
                literal_is_ready(literal, bound)) {
                literal_bind(literal, bound);
                is_done[i] = progresses = true;
            }
        }
    }
    return bound;
}

static void report_unsafe(const RuleBuilder *builder, const StatementVariable *variable) {
    Workspace *workspace = builder->compiler->workspace;
    if (builder->compiler->declares_only) {
        workspace_warning(workspace, variable->location,
                          "`%s` is unsafe, so the part of this #external that uses it is left out; "
                          "give it a value with a positive atom in the condition",
                          variable->name == NULL ? "_" : variable->name);
        return;
    }
    if (variable->name == NULL) {
        workspace_error(workspace, variable->location,
                        "`_` is unsafe here: nothing gives it a value; use a named variable that a "
                        "positive atom binds");
        return;
    }
    workspace_error(workspace, variable->location,
                    "unsafe variable `%s`: nothing gives it a value; use it in a positive atom of "
                    "the %s, set it with `%s = ...`, or give it a #domain",
                    variable->name, variable->is_local ? "condition" : "body", variable->name);
}

bool make_safe(RuleBuilder *builder) {
    const bool *bound = builder_bind(builder, NULL);
    while (add_range(builder, bound)) {
        bound = builder_bind(builder, NULL);
    }
    bool is_safe = true;
    bool is_reported = false;
    for (unsigned i = 0; i < builder->variables.count; i++) {
        const StatementVariable *variable = &builder->variables.items[i].about;
        is_safe &= bound[i];
        if (!bound[i] && variable->is_written) {
            report_unsafe(builder, variable);
            is_reported = true;
        }
    }
    if (!is_safe && !is_reported && !builder->compiler->declares_only) {
        workspace_error(builder->compiler->workspace, builder->rule.location,
                        "this rule is unsafe: a term in it can be computed only from itself; give "
                        "its variables values with positive atoms");
    }
    return is_safe;
}
