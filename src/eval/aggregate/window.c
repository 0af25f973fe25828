#include "eval/aggregate/window.h"

#include "analyze/rule_variables.h"

typedef struct {
    const Rule *rule;
    const bool *is_given; /* by variable: the group determines it */
    bool *is_used;        /* by variable: the elements' side mentions it */
    const Term *own[MOST_EDGES], *bound[MOST_EDGES]; /* each edge's two sides */
} Split;

static bool literal_is_given(const Split *split, const Literal *literal) {
    g_autofree bool *marks =
        g_memdup2(split->is_given, (split->rule->variable_count + 1) * sizeof(bool));
    return !literal_mark_variables(literal, marks);
}

static bool has_variable(const Term *term) {
    bool has = term->kind == TERM_VARIABLE;
    for (unsigned i = 0; i < term->argument_count; i++) {
        has |= has_variable(&term->arguments[i]);
    }
    return has;
}

/* The literal has a variable that is not given. */
static bool take_edge(Split *split, const Literal *literal, Window *window) {
    if (literal->kind != LITERAL_COMPARE || literal->sign != SIGN_POSITIVE ||
        relation_mirror(literal->relation) == literal->relation ||
        window->edge_count == MOST_EDGES) {
        return false;
    }
    bool is_mirrored = terms_are_marked(&literal->left, 1, split->is_given);
    const Term *bound = is_mirrored ? &literal->left : &literal->right;
    if (!terms_are_marked(bound, 1, split->is_given) || !has_variable(bound)) {
        return false;
    }
    unsigned edge = window->edge_count++;
    split->bound[edge] = bound;
    split->own[edge] = is_mirrored ? &literal->right : &literal->left;
    window->edges[edge].relation =
        is_mirrored ? relation_mirror(literal->relation) : literal->relation;
    terms_mark_variables(split->own[edge], 1, split->is_used);
    return true;
}

static WindowSide side_new(const Rule *element) {
    WindowSide side = {*element, g_array_new(false, false, sizeof(Term))};
    side.rule.literals = g_new(Literal, element->literal_count);
    side.rule.literal_count = 0;
    return side;
}

static void deal_literals(Split *split, Window *window) {
    for (unsigned i = 0; i < split->rule->literal_count; i++) {
        const Literal *literal = &split->rule->literals[i];
        if (literal_is_given(split, literal)) {
            window->groups.rule.literals[window->groups.rule.literal_count++] = *literal;
        } else if (!take_edge(split, literal, window)) {
            window->elements.rule.literals[window->elements.rule.literal_count++] = *literal;
            literal_mark_variables(literal, split->is_used);
        }
    }
}

/* Compounds of one name and length are ordered by their arguments, so they need not be built. */
static void add_columns(Window *window, const Term *own, const Term *bound) {
    assert(own && bound);
    if (own->kind == TERM_COMPOUND && bound->kind == TERM_COMPOUND && own->value == bound->value &&
        own->argument_count == bound->argument_count) {
        for (unsigned i = 0; i < own->argument_count; i++) {
            add_columns(window, &own->arguments[i], &bound->arguments[i]);
        }
    } else {
        g_array_append_vals(window->elements.outputs, own, 1);
        g_array_append_vals(window->groups.outputs, bound, 1);
    }
}

static void lay_out(const Split *split, Window *window) {
    for (unsigned variable = 0; variable < split->rule->variable_count; variable++) {
        if (split->is_given[variable] && split->is_used[variable]) {
            Term key = {.kind = TERM_VARIABLE, .variable = variable};
            add_columns(window, &key, &key);
        }
    }
    window->ordered_width = window->key_count = window->groups.outputs->len;
    for (unsigned i = 0; i < window->edge_count; i++) {
        WindowEdge *edge = &window->edges[i];
        add_columns(window, split->own[i], split->bound[i]);
        edge->first = window->ordered_width;
        window->ordered_width = window->groups.outputs->len;
        edge->width = window->ordered_width - edge->first;
    }
}

bool window_find(const Program *program, const Rule *element, Window *window) {
    unsigned arity = element->literals[0].argument_count;
    unsigned width = program->symbols.items[element->head].arity;
    g_autofree bool *is_given = rule_determined_variables(element, arity);
    g_autofree bool *is_fixed = rule_determined_variables(element, width);
    g_autofree bool *is_used = g_new0(bool, element->variable_count + 1);
    Split split = {element, is_given, is_used};
    *window = (Window){side_new(element), side_new(element)};
    terms_mark_variables(element->head_row + arity, width - arity, is_used);
    deal_literals(&split, window);
    lay_out(&split, window);
    window->tuple_fixes_place = terms_are_marked(
        (const Term *)(void *)window->elements.outputs->data, window->ordered_width, is_fixed);
    g_array_append_vals(window->groups.outputs, element->head_row, arity);
    g_array_append_vals(window->elements.outputs, element->head_row + arity, width - arity);
    if (window->edge_count == 0 || window->ordered_width + width >= MAX_WIDTH) {
        window_clear(window);
        return false;
    }
    return true;
}

void window_clear(Window *window) {
    g_free(window->groups.rule.literals);
    g_free(window->elements.rule.literals);
    g_array_unref(window->groups.outputs);
    g_array_unref(window->elements.outputs);
}
