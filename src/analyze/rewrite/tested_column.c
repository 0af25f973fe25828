#include "analyze/rewrite/tested_column.h"

#include "analyze/rule_variables.h"

/* The value's way through one rule. */
typedef struct {
    const Rule *rule;
    bool *is_derived; /* for each variable: it is the value, or is computed from that alone */
    bool *is_step;    /* for each literal */
    GArray *steps;    /* TestStep */
} ValueTrail;

static bool has_compound(const Term *term) {
    bool has = term->kind == TERM_COMPOUND;
    for (unsigned i = 0; !has && i < term->argument_count; i++) {
        has = has_compound(&term->arguments[i]);
    }
    return has;
}

static bool is_computable(const ValueTrail *trail, const Term *term) {
    return terms_are_marked(term, 1, trail->is_derived) && !has_compound(term);
}

static bool find_definition(const ValueTrail *trail, const Term *defined, const Term *term,
                            TestStep *step) {
    *step = (TestStep){defined->variable, term};
    return defined->kind == TERM_VARIABLE && !trail->is_derived[defined->variable] &&
           is_computable(trail, term);
}

static bool find_step(const ValueTrail *trail, const Literal *literal, TestStep *step) {
    if (literal->kind == LITERAL_TRY_LET) {
        return find_definition(trail, &literal->arguments[0], &literal->left, step);
    }
    if (literal_is_equation(literal) &&
        (find_definition(trail, &literal->left, &literal->right, step) ||
         find_definition(trail, &literal->right, &literal->left, step))) {
        return true;
    }
    *step = (TestStep){NO_TEST_VARIABLE, .comparison = literal};
    return literal->kind == LITERAL_COMPARE && is_computable(trail, &literal->left) &&
           is_computable(trail, &literal->right);
}

static void follow_value(const ValueTrail *trail) {
    for (bool grew = true; grew;) {
        grew = false;
        for (unsigned i = 0; i < trail->rule->literal_count; i++) {
            const Literal *literal = &trail->rule->literals[i];
            TestStep step;
            if (trail->is_step[i] || !literal_mentions_any(literal, trail->is_derived) ||
                !find_step(trail, literal, &step)) {
                continue;
            }
            grew = trail->is_step[i] = true;
            g_array_append_val(trail->steps, step);
            if (step.variable != NO_TEST_VARIABLE) {
                trail->is_derived[step.variable] = true;
            }
        }
    }
}

/* Whether the value, or anything computed from it, is anywhere but in its argument and the steps.
 */
static bool value_escapes(const Program *program, const ValueTrail *trail, const Literal *reader,
                          unsigned column) {
    const Rule *rule = trail->rule;
    const bool *marks = trail->is_derived;
    bool escapes = terms_mention_any(rule->head_row,
                                     symbol_width(&program->symbols.items[rule->head]), marks) ||
                   terms_mention_any(&rule->instance, 1, marks) ||
                   terms_mention_any(&rule->name, 1, marks) ||
                   terms_mention_any(rule->left_out, rule->left_out_count, marks);
    for (unsigned i = 0; i < reader->argument_count; i++) {
        escapes |= i != column && terms_mention_any(&reader->arguments[i], 1, marks);
    }
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        escapes |= literal != reader && !trail->is_step[i] && literal_mentions_any(literal, marks);
    }
    return escapes;
}

/* The message for a violated constraint shows the rows of its body. */
static bool add_use(const Program *program, const Rule *rule, const Literal *reader,
                    unsigned column, GArray *uses) {
    ColumnUse use = {rule, &reader->arguments[column]};
    if (rule->head == NO_SYMBOL) {
        return false;
    }
    if (use.argument->kind == TERM_CONSTANT) {
        g_array_append_val(uses, use);
        return true;
    }
    g_autofree bool *is_derived = g_new0(bool, rule->variable_count);
    g_autofree bool *is_step = g_new0(bool, rule->literal_count);
    g_autoptr(GArray) steps = g_array_new(FALSE, FALSE, sizeof(TestStep));
    ValueTrail trail = {rule, is_derived, is_step, steps};
    is_derived[use.argument->variable] = true;
    follow_value(&trail);
    if (value_escapes(program, &trail, reader, column)) {
        return false;
    }
    if (steps->len > 0) {
        use.step_count = steps->len;
        use.steps = g_array_steal(steps, NULL);
        g_array_append_val(uses, use);
    }
    return true;
}

/* Whether rows come from elsewhere than one #input, or are read by anything but a rule. */
static bool has_other_ties(const Program *program, SymbolId symbol) {
    size_t source_count = 0;
    for (size_t i = 0; i < program->inputs.count; i++) {
        source_count += program->inputs.items[i].symbol == symbol;
    }
    bool has_ties = source_count > 1 || symbol == program->preference;
    for (size_t i = 0; i < program->facts.count; i++) {
        has_ties |= program->facts.items[i].symbol == symbol;
    }
    for (size_t i = 0; i < program->rules.count; i++) {
        has_ties |= program->rules.items[i].head == symbol;
    }
    for (size_t i = 0; i < program->symbols.count; i++) {
        const Symbol *other = &program->symbols.items[i];
        has_ties |= role_is_directive(other->role) && !role_is_watch(other->role) &&
                    other->subject == symbol;
    }
    return has_ties;
}

static void clear_use(void *use) {
    g_free(((ColumnUse *)use)->steps);
}

GArray *tested_column_uses(const Program *program, SymbolId symbol, unsigned column) {
    assert(column < symbol_width(&program->symbols.items[symbol]));
    g_autoptr(GArray) uses = g_array_new(FALSE, FALSE, sizeof(ColumnUse));
    g_array_set_clear_func(uses, clear_use);
    for (size_t i = 0; i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        for (unsigned j = 0; j < rule->literal_count; j++) {
            if (rule->literals[j].symbol == symbol &&
                !add_use(program, rule, &rule->literals[j], column, uses)) {
                return NULL;
            }
        }
    }
    return has_other_ties(program, symbol) ? NULL : g_steal_pointer(&uses);
}
