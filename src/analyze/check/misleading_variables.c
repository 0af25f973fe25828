/* Warns of variables that do not do what they seem to. */
#include "analyze/check/lint.h"
#include "analyze/lower/clauses.h"
#include "analyze/lower/variables.h"

static void add_all(Compiler *compiler, Trees *known, Trees variables) {
    for (unsigned i = 0; i < variables.count; i++) {
        if (!variable_is_among(*known, variables.items[i])) {
            LIST_PUSH(compiler->workspace, known, variables.items[i]);
        }
    }
}

/* A function's value does not tell its arguments, so those inside a read are left out. */
static void add_visible(Compiler *compiler, Trees *known, Tree term) {
    if (node_is_variable(term)) {
        add_all(compiler, known, trees_of(compiler->workspace, term));
    }
    for (unsigned i = 0; i < term->count && term->kind != NODE_READ; i++) {
        add_visible(compiler, known, term->children[i]);
    }
}

static bool is_told(const Compiler *compiler, Tree term, Trees known) {
    bool told = !node_is_variable(term) || !variable_of(compiler, term)->is_local ||
                variable_is_among(known, term);
    for (unsigned i = 0; i < term->count && told; i++) {
        told = is_told(compiler, term->children[i], known);
    }
    return told;
}

/* The variables that the tuple shows, or that equations tie to those. */
static Trees told_by_tuple(Compiler *compiler, Tree element) {
    Tree condition = element->children[1];
    Trees known = {0};
    add_visible(compiler, &known, element->children[0]);
    for (unsigned before = UINT32_MAX; before != known.count;) {
        workspace_poll(compiler->workspace);
        before = known.count;
        for (unsigned i = 0; i < condition->count; i++) {
            Tree literal = condition->children[i];
            bool ties = literal->kind == NODE_COMPARISON && literal->sign == SIGN_POSITIVE &&
                        literal->variant == RELATION_EQUAL &&
                        !node_contains(literal, NODE_INTERVAL);
            if (ties && (is_told(compiler, literal->children[0], known) ||
                         is_told(compiler, literal->children[1], known))) {
                add_visible(compiler, &known, literal);
            }
        }
    }
    return known;
}

/* Whether a positive literal has both the variable and one of the weight's. */
static bool stands_by_weight(Compiler *compiler, Tree variable, Tree element) {
    Trees weights = variables_in(compiler, element->children[0]->children[0], NULL);
    Tree condition = element->children[1];
    for (unsigned i = 0; i < condition->count; i++) {
        Tree literal = condition->children[i];
        Trees variables = variables_in(compiler, literal, NULL);
        if (literal->sign != SIGN_POSITIVE || !variable_is_among(variables, variable)) {
            continue;
        }
        for (unsigned j = 0; j < weights.count; j++) {
            if (variable_is_among(variables, weights.items[j])) {
                return true;
            }
        }
    }
    return false;
}

/* Marks the variables that could make equal amounts count once. Whether they do is up to the data,
 * so the evaluator gives the warning. */
static void check_sum_element(Compiler *compiler, Tree element) {
    Trees known = told_by_tuple(compiler, element);
    Trees locals = variables_in(compiler, element, variable_is_local);
    for (unsigned i = 0; i < locals.count; i++) {
        StatementVariable *variable = variable_of(compiler, locals.items[i]);
        if (variable_is_among(known, locals.items[i])) {
            continue;
        }
        /* `_` beside the amount alone is the usual slip; elsewhere it is meant. */
        if (variable->name != NULL || (element->children[0]->count == 1 &&
                                       stands_by_weight(compiler, locals.items[i], element))) {
            variable->left_out_at = element->location;
        }
    }
}

static void check_sums(Compiler *compiler, Tree literal) {
    if (literal->kind != NODE_AGGREGATE || !aggregate_takes_amounts(literal->variant)) {
        return;
    }
    for (unsigned i = 0; i < literal->children[1]->count; i++) {
        Tree element = literal->children[1]->children[i];
        if (element->children[0]->count > 0) {
            check_sum_element(compiler, element);
        }
    }
}

/* `#domain person(P). person(P) :- resident(P).` derives no one. */
static void check_own_domain(Compiler *compiler, Tree head, Tree literal) {
    for (size_t i = 0; i < compiler->domains.count && is_derivable(head); i++) {
        Location domain = compiler->domains.items[i]->location;
        if (literal->location.source == domain.source && literal->location.line == domain.line &&
            literal->location.column == domain.column && node_equal(head, literal)) {
            workspace_warning(compiler->workspace, head->location,
                              "#domain adds this very atom to the rule's body, so the rule derives "
                              "nothing new; give its variables other names");
        }
    }
}

void lint_variables(Compiler *compiler, Tree statement) {
    Tree body = statement->children[1];
    check_sums(compiler, statement->children[0]);
    for (unsigned i = 0; i < body->count; i++) {
        check_sums(compiler, body->children[i]);
        check_own_domain(compiler, statement->children[0], body->children[i]);
    }
}
