#include "analyze/rule_variables.h"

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

bool term_computes(const Term *term) {
    bool computes = term->kind == TERM_OPERATION;
    for (unsigned i = 0; !computes && i < term->argument_count; i++) {
        computes = term_computes(&term->arguments[i]);
    }
    return computes;
}

const Term *literal_defines(const Literal *literal, unsigned variable) {
    if (!literal_is_equation(literal)) {
        return NULL;
    }
    if (term_is_variable(&literal->left, variable)) {
        return &literal->right;
    }
    return term_is_variable(&literal->right, variable) ? &literal->left : NULL;
}

bool terms_mark_variables(const Term *terms, unsigned count, bool *marks) {
    bool is_new = false;
    for (unsigned i = 0; i < count; i++) {
        if (terms[i].kind == TERM_VARIABLE) {
            is_new |= !marks[terms[i].variable];
            marks[terms[i].variable] = true;
        }
        is_new |= terms_mark_variables(terms[i].arguments, terms[i].argument_count, marks);
    }
    return is_new;
}

bool terms_are_marked(const Term *terms, unsigned count, const bool *marks) {
    for (unsigned i = 0; i < count; i++) {
        if ((terms[i].kind == TERM_VARIABLE && !marks[terms[i].variable]) ||
            !terms_are_marked(terms[i].arguments, terms[i].argument_count, marks)) {
            return false;
        }
    }
    return true;
}

bool literal_is_marked(const Literal *literal, const bool *marks) {
    bool is_marked = terms_are_marked(literal->arguments, literal->argument_count, marks) &&
                     terms_are_marked(&literal->left, 1, marks) &&
                     terms_are_marked(&literal->right, 1, marks);
    for (unsigned guard = 0; guard < literal->guard_count; guard++) {
        is_marked &= terms_are_marked(&literal->guards[guard].bound, 1, marks);
    }
    return is_marked;
}

bool terms_mention_any(const Term *terms, unsigned count, const bool *marks) {
    bool mentions = false;
    for (unsigned i = 0; !mentions && i < count; i++) {
        mentions = (terms[i].kind == TERM_VARIABLE && marks[terms[i].variable]) ||
                   terms_mention_any(terms[i].arguments, terms[i].argument_count, marks);
    }
    return mentions;
}

bool literal_mentions_any(const Literal *literal, const bool *marks) {
    bool mentions = terms_mention_any(literal->arguments, literal->argument_count, marks) ||
                    terms_mention_any(&literal->left, 1, marks) ||
                    terms_mention_any(&literal->right, 1, marks);
    for (unsigned guard = 0; guard < literal->guard_count; guard++) {
        mentions |= terms_mention_any(&literal->guards[guard].bound, 1, marks);
    }
    return mentions;
}

bool literal_mark_variables(const Literal *literal, bool *marks) {
    bool is_new = terms_mark_variables(literal->arguments, literal->argument_count, marks);
    is_new |= terms_mark_variables(&literal->left, 1, marks);
    is_new |= terms_mark_variables(&literal->right, 1, marks);
    for (unsigned guard = 0; guard < literal->guard_count; guard++) {
        is_new |= terms_mark_variables(&literal->guards[guard].bound, 1, marks);
    }
    return is_new;
}

bool *rule_body_variables(const Rule *rule) {
    bool *marks = g_new0(bool, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        literal_mark_variables(&rule->literals[i], marks);
    }
    return marks;
}

/* Marks the variables that the term's value fixes: those under compounds, and the one open
 * operand of a sum or difference. */
static bool mark_pattern(const Term *term, bool *known) {
    bool is_new = term->kind == TERM_VARIABLE && terms_mark_variables(term, 1, known);
    for (unsigned i = 0; term->kind == TERM_COMPOUND && i < term->argument_count; i++) {
        is_new |= mark_pattern(&term->arguments[i], known);
    }
    bool is_sum = term->kind == TERM_OPERATION &&
                  (term->operation == OPERATOR_ADD || term->operation == OPERATOR_SUBTRACT);
    for (unsigned i = 0; is_sum && i < 2; i++) {
        is_new |= terms_are_marked(&term->arguments[1 - i], 1, known) &&
                  mark_pattern(&term->arguments[i], known);
    }
    return is_new;
}

static bool follow_literal(const Literal *literal, bool *known) {
    if (literal->kind == LITERAL_READ || literal->kind == LITERAL_TRY_READ) {
        unsigned keys = literal->argument_count - 1;
        return terms_are_marked(literal->arguments, keys, known) &&
               terms_mark_variables(&literal->arguments[keys], 1, known);
    }
    if (literal->kind == LITERAL_TRY_LET) {
        return terms_are_marked(&literal->left, 1, known) &&
               terms_mark_variables(literal->arguments, 1, known);
    }
    return literal_is_equation(literal) &&
           ((terms_are_marked(&literal->left, 1, known) && mark_pattern(&literal->right, known)) ||
            (terms_are_marked(&literal->right, 1, known) && mark_pattern(&literal->left, known)));
}

/* Marks the rest of one atom's variables, if its marked columns are a key. */
static bool follow_key(const Rule *rule, bool *known, KeyTest is_key, void *data) {
    for (unsigned i = 0; is_key && i < rule->literal_count; i++) {
        const Literal *atom = &rule->literals[i];
        bool is_open = atom->kind == LITERAL_ATOM && atom->sign == SIGN_POSITIVE &&
                       !terms_are_marked(atom->arguments, atom->argument_count, known);
        bool is_listed[MAX_WIDTH];
        for (unsigned column = 0; is_open && column < atom->argument_count; column++) {
            is_listed[column] = terms_are_marked(&atom->arguments[column], 1, known);
        }
        if (is_open && is_key(data, atom, is_listed)) {
            return terms_mark_variables(atom->arguments, atom->argument_count, known);
        }
    }
    return false;
}

/* Marks what a product that is known, and not zero, fixes: the one open factor. */
static bool mark_factors(const Term *term, bool *known) {
    if (term->kind != TERM_OPERATION || term->operation != OPERATOR_MULTIPLY) {
        return mark_pattern(term, known);
    }
    bool is_new = false;
    for (unsigned i = 0; i < 2; i++) {
        is_new |= terms_are_marked(&term->arguments[1 - i], 1, known) &&
                  mark_factors(&term->arguments[i], known);
    }
    return is_new;
}

/* `amount` may be NULL. */
static bool follow_amount(const Literal *literal, const Term *amount, bool *known) {
    return amount && literal_is_equation(literal) && literal->left.kind == TERM_VARIABLE &&
           literal->left.variable == amount->variable && mark_factors(&literal->right, known);
}

/* What else may be assumed. Each may be NULL. */
typedef struct {
    KeyTest is_key;
    void *data;
    const Term *amount; /* a variable of the head that is not zero */
} Assumptions;

static bool *determined_variables(const Rule *rule, unsigned count, Assumptions assumed) {
    bool *known = g_new0(bool, rule->variable_count + 1);
    terms_mark_variables(rule->head_row, count, known);
    for (bool changed = true; changed;) {
        changed = false;
        for (unsigned i = 0; i < rule->literal_count; i++) {
            changed |= follow_literal(&rule->literals[i], known);
            changed |= follow_amount(&rule->literals[i], assumed.amount, known);
        }
        changed = changed || follow_key(rule, known, assumed.is_key, assumed.data);
    }
    return known;
}

/* The weight of a sum's element, unless equal amounts could earn it a warning; or NULL. */
static const Term *summed_amount(const Program *program, const Rule *rule) {
    const Symbol *head = &program->symbols.items[rule->head];
    if (head->role != ROLE_ELEMENTS || rule->left_out_count > 0) {
        return NULL;
    }
    const Symbol *aggregate = &program->symbols.items[head->subject];
    const Term *amount = &rule->head_row[aggregate->arity];
    bool is_summed = aggregate_weights(aggregate->aggregate) == WEIGHTS_SUMMED;
    return is_summed && amount->kind == TERM_VARIABLE ? amount : NULL;
}

bool *rule_determined_variables(const Rule *rule, unsigned count) {
    return determined_variables(rule, count, (Assumptions){0});
}

bool rule_value_follows_keys(const Program *program, const Rule *rule) {
    unsigned arity = program->symbols.items[rule->head].arity;
    bool *known = rule_determined_variables(rule, arity);
    bool follows = terms_are_marked(&rule->head_row[arity], 1, known);
    g_free(known);
    return follows;
}

bool rule_has_distinct_heads(const Program *program, const Rule *rule) {
    return rule_has_distinct_heads_by(program, rule, NULL, NULL);
}

bool rule_has_distinct_heads_by(const Program *program, const Rule *rule, KeyTest is_key,
                                void *data) {
    unsigned width = symbol_width(&program->symbols.items[rule->head]);
    bool *known = determined_variables(rule, width,
                                       (Assumptions){is_key, data, summed_amount(program, rule)});
    bool *mentioned = rule_body_variables(rule);
    bool is_distinct = true;
    for (unsigned i = 0; i < rule->variable_count; i++) {
        is_distinct &= known[i] || !mentioned[i];
    }
    g_free(mentioned);
    g_free(known);
    return is_distinct;
}
