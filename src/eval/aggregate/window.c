#include "eval/aggregate/window.h"

#include "analyze/rule_variables.h"

/* The variable of an equation such as `D = T - S`, whose term needs both sides; or NULL. */
static const Term *spanning_variable(const Literal *literal, const bool *is_inner) {
    bool is_mirrored = literal->right.kind == TERM_VARIABLE;
    const Term *variable = is_mirrored ? &literal->right : &literal->left;
    const Term *term = is_mirrored ? &literal->left : &literal->right;
    bool spans = literal_is_equation(literal) && variable->kind == TERM_VARIABLE &&
                 term->kind == TERM_OPERATION && !terms_are_marked(term, 1, is_inner);
    return spans ? variable : NULL;
}

static void mark_inner_atoms(const Rule *rule, const bool *is_given, bool *is_inner) {
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        if (literal_needs_row(literal) && !literal_is_marked(literal, is_given)) {
            literal_mark_variables(literal, is_inner);
        }
    }
}

/* The variables of the atoms that the group does not determine, and all others that it does not,
 * unless they need both sides. */
static bool *inner_variables(const Rule *rule, const bool *is_given) {
    bool *is_inner = g_new0(bool, rule->variable_count + 1);
    for (unsigned variable = 0; variable < rule->variable_count; variable++) {
        is_inner[variable] = !is_given[variable];
    }
    mark_inner_atoms(rule, is_given, is_inner);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Term *variable = spanning_variable(&rule->literals[i], is_inner);
        if (variable) {
            is_inner[variable->variable] = false;
        }
    }
    mark_inner_atoms(rule, is_given, is_inner);
    return is_inner;
}

static void add_to_elements(const Rule *rule, unsigned literal, Window *window, bool *is_used) {
    window->elements.has_literal[literal] = true;
    literal_mark_variables(&rule->literals[literal], is_used);
}

/* Such an equation is dropped if it is the only one, and only edges read its variable. */
static void deal_spanning(const Rule *rule, const GArray *spanning, const bool *is_tied,
                          Window *window, bool *is_used) {
    for (unsigned i = 0; i < spanning->len; i++) {
        unsigned literal = g_array_index(spanning, unsigned, i);
        unsigned variable =
            spanning_variable(&rule->literals[literal], window->ties.is_inner)->variable;
        if (spanning->len > 1 || is_used[variable] || !is_tied[variable]) {
            add_to_elements(rule, literal, window, is_used);
        }
    }
}

/* Marks the variables that the elements' side mentions. */
static void deal_literals(const Rule *rule, Window *window, bool *is_used) {
    g_autoptr(GArray) spanning = g_array_new(false, false, sizeof(unsigned));
    g_autofree bool *is_tied = g_new0(bool, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        const Term *variable = spanning_variable(literal, window->ties.is_inner);
        if (literal_is_marked(literal, window->ties.is_outer)) {
            window->groups.has_literal[i] = true;
        } else if (ties_take(&window->ties, rule, literal)) {
            literal_mark_variables(literal, is_tied);
        } else if (variable && !window->ties.is_inner[variable->variable] &&
                   !window->ties.is_outer[variable->variable]) {
            g_array_append_val(spanning, i);
        } else {
            add_to_elements(rule, i, window, is_used);
        }
    }
    deal_spanning(rule, spanning, is_tied, window, is_used);
    terms_mark_variables(terms_of(window->ties.inner), ties_width(&window->ties), is_used);
}

static void tie_sides(const Rule *rule, unsigned tuple_width, Window *window) {
    g_autofree bool *is_used = g_new0(bool, rule->variable_count + 1);
    terms_mark_variables(rule->head_row + window->arity, tuple_width, is_used);
    deal_literals(rule, window, is_used);
    for (unsigned variable = 0; variable < rule->variable_count; variable++) {
        if (window->ties.is_outer[variable] && is_used[variable]) {
            ties_add_key(&window->ties, variable);
        }
    }
}

/* Adds the argument to the outputs, unless they have it. */
static unsigned column_of(GArray *outputs, const Term *argument) {
    for (unsigned column = 0; argument->kind == TERM_VARIABLE && column < outputs->len; column++) {
        if (term_is_variable(&terms_of(outputs)[column], argument->variable)) {
            return column;
        }
    }
    g_array_append_vals(outputs, argument, 1);
    return outputs->len - 1;
}

static void list_outputs(const Rule *rule, unsigned tuple_width, Window *window) {
    window->groups.outputs = g_array_copy(window->ties.outer);
    window->argument_columns = g_new(unsigned, window->arity + 1);
    for (unsigned i = 0; i < window->arity; i++) {
        window->argument_columns[i] = column_of(window->groups.outputs, &rule->head_row[i]);
    }
    window->elements.outputs = g_array_copy(window->ties.inner);
    g_array_append_vals(window->elements.outputs, rule->head_row + window->arity, tuple_width);
}

bool window_find(const Evaluator *evaluator, const Rule *element, Window *window) {
    unsigned arity = element->literals[0].argument_count;
    unsigned width = symbol_of(evaluator, element->head)->arity;
    g_autofree bool *is_given = rule_determined_variables(element, arity);
    g_autofree bool *is_inner = inner_variables(element, is_given);
    g_autofree bool *is_fixed = rule_determined_variables(element, width);
    *window = (Window){ties_new(evaluator->context->store, is_inner, is_given),
                       {g_new0(bool, element->literal_count)},
                       {g_new0(bool, element->literal_count)},
                       arity};
    tie_sides(element, width - arity, window);
    list_outputs(element, width - arity, window);
    unsigned tied = ties_width(&window->ties);
    window->tuple_fixes_place = terms_are_marked(terms_of(window->ties.inner), tied, is_fixed);
    if (tied + width >= MAX_WIDTH) {
        window_clear(window);
        return false;
    }
    return true;
}

void window_clear(Window *window) {
    ties_clear(&window->ties);
    body_side_clear(&window->groups);
    body_side_clear(&window->elements);
    g_free(window->argument_columns);
}
