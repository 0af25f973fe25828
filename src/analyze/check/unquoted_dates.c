/* Without its quotes, 2026-12-24 is 1990. */
#include "analyze/check/date_spelling.h"
#include "analyze/check/lint.h"
#include "base/bytes.h"

/* Within a program, other numbers are more likely meant for arithmetic. */
enum { FIRST_LIKELY_YEAR = 1800, LAST_LIKELY_YEAR = 2199, YEAR_OF_NO_END = 9999 };

static const char *meaning_of(char sign) {
    if (sign == '-') {
        return "a subtraction";
    }
    return sign == '/' ? "a division" : "no term";
}

/* The sign between three runs of digits that make up the text, or 0. */
static char sign_between_numbers(Text text) {
    if (text_take_digits(&text).length == 0 || text.length == 0 || !strchr("-/.", text.bytes[0])) {
        return 0;
    }
    Text sign = {text.bytes, 1};
    for (unsigned part = 0; part < 2; part++) {
        if (!text_take(&text, sign) || text_take_digits(&text).length == 0) {
            return 0;
        }
    }
    return text.length == 0 ? sign.bytes[0] : (char)0;
}

void lint_caller_date(Workspace *workspace, const char *definition) {
    const char *equals = strchr(definition, '=');
    Text term = text_trim(text_of(equals ? equals + 1 : ""));
    char sign = sign_between_numbers(term);
    if (sign == 0 || !is_spelt_as(COLUMN_DATE, term)) {
        return;
    }
    const char *name = workspace_format(workspace, "%.*s", (int)(equals - definition), definition);
    const char *before = workspace_format(workspace, "-c %s='", name);
    workspace_classed_warning(
        workspace, WARNING_UNQUOTED_DATE, (Location){0},
        "the constant %s is set to %.*s, which is %s; a date is a string, so give %s%s", name,
        (int)term.length, term.bytes, meaning_of(sign),
        spelling_advice(workspace, COLUMN_DATE, term, before, "'"),
        sign == '.' ? "" : ", or put spaces between the numbers if arithmetic is meant");
}

static bool is_operation(Tree node, Operator operation) {
    return node->kind == NODE_OPERATION && node->variant == operation;
}

static bool is_count(Tree node) {
    return node->kind == NODE_CONSTANT && !node->is_decimal && value_is_small(node->value) &&
           value_to_small(node->value) > 0;
}

static bool is_likely_year(Tree number) {
    int64_t year = value_to_small(number->value);
    return (year >= FIRST_LIKELY_YEAR && year <= LAST_LIKELY_YEAR) || year == YEAR_OF_NO_END;
}

/* Whether just one sign stands between two numbers. */
static bool are_adjacent(Tree left, Tree right) {
    unsigned column = left->location.column + 1;
    for (int64_t rest = value_to_small(left->value); rest > 0; rest /= 10) {
        column++;
    }
    return right->location.line == left->location.line && right->location.column == column;
}

/* For `(A - B) - C`. A date after another operand, as in `X - 2026-12-24`, starts inside A. */
static void check_operations(Workspace *workspace, Tree node) {
    Tree first = node->children[0]->children[0];
    Tree second = node->children[0]->children[1];
    Tree third = node->children[1];
    while (first->kind == NODE_OPERATION && first->count == 2) {
        first = first->children[1];
    }
    if (!is_count(first) || !is_count(second) || !is_count(third) ||
        !(is_likely_year(first) || is_likely_year(third)) || !are_adjacent(first, second) ||
        !are_adjacent(second, third)) {
        return;
    }
    char sign = operator_spelling(node->variant)[0];
    const char *written =
        workspace_format(workspace, "%" G_GINT64_FORMAT "%c%" G_GINT64_FORMAT "%c%" G_GINT64_FORMAT,
                         value_to_small(first->value), sign, value_to_small(second->value), sign,
                         value_to_small(third->value));
    const char *advice = spelling_advice(workspace, COLUMN_DATE, text_of(written), "", "");
    if (advice != NULL) {
        workspace_classed_warning(workspace, WARNING_UNQUOTED_DATE, first->location,
                                  "%s is %s; a date is a string, so write %s, or put spaces "
                                  "between the numbers if arithmetic is meant",
                                  written, meaning_of(sign), advice);
    }
}

static void check_tree(Workspace *workspace, Tree node) {
    if ((is_operation(node, OPERATOR_SUBTRACT) || is_operation(node, OPERATOR_DIVIDE)) &&
        is_operation(node->children[0], node->variant)) {
        check_operations(workspace, node);
    }
    for (unsigned i = 0; i < node->count && node_contains(node, NODE_OPERATION); i++) {
        check_tree(workspace, node->children[i]);
    }
}

/* Whether lint_caller_date has seen all that the definition holds. */
static bool is_callers_date(const Declaration *declaration) {
    Tree term = declaration->tree;
    return declaration->kind == DECLARE_CONSTANT && declaration->rank == RANK_CALLER &&
           term->kind == NODE_OPERATION && term->count == 2 && term->children[0]->count == 2 &&
           term->children[0]->children[0]->kind == NODE_CONSTANT &&
           term->children[1]->kind == NODE_CONSTANT;
}

void lint_unquoted_dates(Compiler *compiler) {
    const Syntax *syntax = compiler->syntax;
    for (size_t i = 0; i < syntax->declarations.count; i++) {
        const Declaration *declaration = &syntax->declarations.items[i];
        if (declaration->tree != NULL && !is_callers_date(declaration)) {
            check_tree(compiler->workspace, declaration->tree);
        }
    }
    for (size_t i = 0; i < syntax->statements.count; i++) {
        check_tree(compiler->workspace, syntax->statements.items[i]);
    }
}
