#include "analyze/monotone/trends.h"

#include "analyze/monotone/shapes.h"
#include "analyze/monotone/timestamps.h"
#include "analyze/rule_variables.h"
#include "base/value/number.h"

enum { MOST_FACTOR_EQUATIONS = 3 };

typedef struct {
    Trends *trends;
    const Member *member;
    const Rule *rule;
    Trend *of_variable;
    const Term **sources; /* by variable: the one place that gives a moving one its value */
    unsigned *read_by;    /* by variable: one more than the literal that reads it, if that moves */
} RuleTrends;

unsigned stratum_place(const Stratum *stratum, SymbolId symbol) {
    unsigned first = 0;
    for (unsigned end = stratum->symbols->len; end - first > 1;) {
        unsigned middle = (first + end) / 2;
        *(stratum_symbol(stratum, middle) <= symbol ? &first : &end) = middle;
    }
    assert(stratum_symbol(stratum, first) == symbol);
    return first;
}

static Trend reversed(Trend trend) {
    if (trend == TREND_FALLING) {
        return TREND_RISING;
    }
    return trend == TREND_RISING ? TREND_FALLING : trend;
}

static Trend together(Trend first, Trend second) {
    if (first == TREND_FIXED || first == second) {
        return second;
    }
    return second == TREND_FIXED ? first : TREND_UNKNOWN;
}

static bool is_fixed(const RuleTrends *known, const Term *terms, unsigned count) {
    for (unsigned i = 0; i < count; i++) {
        if ((terms[i].kind == TERM_VARIABLE &&
             known->of_variable[terms[i].variable] != TREND_FIXED) ||
            !is_fixed(known, terms[i].arguments, terms[i].argument_count)) {
            return false;
        }
    }
    return true;
}

/* Leaves it to the data, if the term needs just one table that is complete before the stratum. */
static bool note_factor(const RuleTrends *known, const Term *term) {
    for (unsigned i = 0; i < known->rule->literal_count; i++) {
        const Literal *literal = &known->rule->literals[i];
        g_autofree bool *is_given = g_new0(bool, known->rule->variable_count + 1);
        literal_mark_variables(literal, is_given);
        if (literal_needs_row(literal) && !known->member->recursive[i] &&
            terms_are_marked(term, 1, is_given)) {
            RowFactor factor = {literal, term};
            g_array_append_val(known->trends->factors, factor);
            return true;
        }
    }
    return false;
}

/* The operation that an equation gives the variable; or NULL. */
static const Term *operation_for(const Rule *rule, unsigned variable) {
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Term *definition = literal_defines(&rule->literals[i], variable);
        if (definition && definition->kind == TERM_OPERATION) {
            return definition;
        }
    }
    return NULL;
}

/* Follows at most so many `equations`, which may define their variables by each other. */
static bool is_never_negative(const RuleTrends *known, const Term *term, unsigned equations) {
    if (term->kind == TERM_CONSTANT) {
        return value_is_number(term->value) &&
               value_number(known->trends->program->store, term->value).mantissa >= 0;
    }
    if (note_factor(known, term)) {
        return true;
    }
    if (term->kind == TERM_VARIABLE) {
        const Term *definition = operation_for(known->rule, term->variable);
        return definition && equations > 0 && is_never_negative(known, definition, equations - 1);
    }
    bool keeps_sign = term->kind == TERM_OPERATION &&
                      (term->operation == OPERATOR_ADD ||
                       operator_definition(term->operation)->slopes[0] == SLOPE_SCALED);
    return keeps_sign && is_never_negative(known, &term->arguments[0], equations) &&
           is_never_negative(known, &term->arguments[1], equations);
}

/* What an argument that moves with `trend` does to the whole term. */
static Trend effect_of(const RuleTrends *known, const Term *term, unsigned place, Trend trend) {
    if (term->kind == TERM_COMPOUND) {
        return trend;
    }
    if (place >= MOST_TYPED_OPERANDS) {
        return TREND_UNKNOWN;
    }
    MovingOperand operand = {term->operation, place, trend};
    g_array_append_val(known->trends->operands, operand);
    switch (operator_definition(term->operation)->slopes[place]) {
    case SLOPE_UP:
        return trend;
    case SLOPE_UP_ON_DATES:
        return program_has_timestamps(known->trends->program) ? TREND_UNKNOWN : trend;
    case SLOPE_DOWN:
        return reversed(trend);
    case SLOPE_SCALED: {
        const Term *factor = &term->arguments[1 - place];
        return is_fixed(known, factor, 1) && is_never_negative(known, factor, MOST_FACTOR_EQUATIONS)
                   ? trend
                   : TREND_UNKNOWN;
    }
    case SLOPE_UNKNOWN:
        break;
    }
    return TREND_UNKNOWN;
}

static Trend trend_of(const RuleTrends *known, const Term *term) {
    Trend trend = term->kind == TERM_VARIABLE ? known->of_variable[term->variable] : TREND_FIXED;
    for (unsigned i = 0; i < term->argument_count; i++) {
        Trend operand = trend_of(known, &term->arguments[i]);
        if (operand != TREND_FIXED) {
            trend = together(trend, effect_of(known, term, i, operand));
        }
    }
    return trend;
}

static bool is_source(const RuleTrends *known, const Term *term) {
    return term->kind == TERM_VARIABLE && known->sources[term->variable] == term;
}

/* Gives false unless the term is a variable that has no source yet. */
static bool make_source(RuleTrends *known, const Term *term, Trend trend) {
    if (term->kind != TERM_VARIABLE || known->sources[term->variable]) {
        return false;
    }
    known->sources[term->variable] = term;
    known->of_variable[term->variable] = trend;
    return true;
}

static MovingColumn column_read_by(const RuleTrends *known, unsigned literal) {
    const Trends *trends = known->trends;
    return known->member->recursive[literal]
               ? trends->columns[stratum_place(trends->stratum,
                                               known->rule->literals[literal].symbol)]
               : (MovingColumn){TREND_FIXED, 0};
}

static bool make_read_source(RuleTrends *known, const Term *term, unsigned literal) {
    if (!make_source(known, term, column_read_by(known, literal).trend)) {
        return false;
    }
    known->read_by[term->variable] = literal + 1;
    return true;
}

/* Gives false where a moving value must equal something else. */
static bool find_read_source(RuleTrends *known, unsigned index) {
    const Literal *literal = &known->rule->literals[index];
    MovingColumn moving = column_read_by(known, index);
    if (moving.trend == TREND_FIXED) {
        return true;
    }
    if (literal->kind != LITERAL_AGGREGATE) {
        return make_read_source(known, &literal->arguments[moving.column], index);
    }
    bool is_found = true;
    for (unsigned i = 0; i < literal->guard_count; i++) {
        if (literal->guards[i].relation == RELATION_EQUAL) {
            known->trends->is_assigned[stratum_place(known->trends->stratum, literal->symbol)] =
                true;
            is_found &= make_read_source(known, &literal->guards[i].bound, index);
        }
    }
    return is_found;
}

static bool is_unpacking(const RuleTrends *known, const Term *pattern) {
    return pattern->kind == TERM_COMPOUND && pattern->argument_count > 0 &&
           is_source(known, pattern->arguments);
}

/* In `M = (D,P)`, `D` moves with `M`. `P` may jump about, so it must not matter. */
static void find_unpacked_source(RuleTrends *known, const Literal *equation, const Term *whole,
                                 const Term *pattern) {
    bool fits = whole->kind == TERM_VARIABLE && known->read_by[whole->variable] > 0 &&
                pattern->kind == TERM_COMPOUND && pattern->argument_count > 0;
    PassengerUse use = pattern->argument_count == 2 ? PASSENGER_BREAKS_TIES : PASSENGER_IS_COPIED;
    for (unsigned i = 1; fits && i < pattern->argument_count; i++) {
        const Term *rest = &pattern->arguments[i];
        fits = rule_only_carries(known->trends->program, known->trends->stratum, known->rule,
                                 equation, rest, use) &&
               arguments_count(pattern->arguments, pattern->argument_count, rest) == 1;
    }
    if (fits && make_source(known, pattern->arguments, known->of_variable[whole->variable])) {
        unsigned reader = known->read_by[whole->variable] - 1;
        UnpackedColumn unpacked = {known->rule->literals[reader].symbol,
                                   column_read_by(known, reader).column, pattern};
        g_array_append_val(known->trends->unpacked, unpacked);
    }
}

static bool defines(RuleTrends *known, const Term *variable, const Term *term) {
    return !is_fixed(known, term, 1) && make_source(known, variable, TREND_UNKNOWN);
}

/* Finds the variables that equations compute from moving ones. */
static void find_computed_sources(RuleTrends *known) {
    for (bool has_found = true; has_found;) {
        has_found = false;
        for (unsigned i = 0; i < known->rule->literal_count; i++) {
            const Literal *literal = &known->rule->literals[i];
            has_found |= literal_is_equation(literal) && !is_source(known, &literal->left) &&
                         !is_source(known, &literal->right) &&
                         (defines(known, &literal->left, &literal->right) ||
                          defines(known, &literal->right, &literal->left));
        }
    }
}

static bool settle(RuleTrends *known, const Term *variable, const Term *term) {
    if (!is_source(known, variable) || known->of_variable[variable->variable] != TREND_UNKNOWN) {
        return false;
    }
    known->of_variable[variable->variable] = trend_of(known, term);
    return known->of_variable[variable->variable] != TREND_UNKNOWN;
}

/* Gives each of those its trend, once all that it is computed from have theirs. */
static void settle_computed_sources(RuleTrends *known) {
    for (bool has_settled = true; has_settled;) {
        has_settled = false;
        for (unsigned i = 0; i < known->rule->literal_count; i++) {
            const Literal *literal = &known->rule->literals[i];
            has_settled |=
                literal_is_equation(literal) && (settle(known, &literal->left, &literal->right) ||
                                                 settle(known, &literal->right, &literal->left));
        }
    }
}

static bool is_worst(const Term *term, Trend trend) {
    return (trend == TREND_FALLING || trend == TREND_RISING) && term->kind == TERM_CONSTANT &&
           term->value == trend_worst(trend);
}

/* Whether `left relation right` stays true once it is, where the left side moves with `left`. */
static bool stays_true(const RuleTrends *known, Trend left, Relation relation, const Term *right) {
    Trend difference = together(left, reversed(trend_of(known, right)));
    switch (relation) {
    case RELATION_LESS:
    case RELATION_LESS_EQUAL:
        return difference == TREND_FIXED || difference == TREND_FALLING;
    case RELATION_GREATER:
    case RELATION_GREATER_EQUAL:
        return difference == TREND_FIXED || difference == TREND_RISING;
    case RELATION_NOT_EQUAL:
        return difference == TREND_FIXED || is_worst(right, left);
    case RELATION_EQUAL:
        break;
    }
    return difference == TREND_FIXED;
}

static bool comparison_is_monotone(const RuleTrends *known, const Literal *literal) {
    if (is_unpacking(known, &literal->left) || is_unpacking(known, &literal->right)) {
        return true;
    }
    if (is_source(known, &literal->left) || is_source(known, &literal->right)) {
        return trend_of(known, &literal->left) != TREND_UNKNOWN &&
               trend_of(known, &literal->right) != TREND_UNKNOWN;
    }
    return stays_true(known, trend_of(known, &literal->left), literal->relation, &literal->right) ||
           stays_true(known, trend_of(known, &literal->right), relation_mirror(literal->relation),
                      &literal->left);
}

static bool literal_is_monotone(const RuleTrends *known, unsigned index) {
    const Literal *literal = &known->rule->literals[index];
    bool is_positive = literal->sign == SIGN_POSITIVE;
    if (literal->kind == LITERAL_COMPARE && is_positive) {
        return comparison_is_monotone(known, literal);
    }
    bool is_monotone = is_fixed(known, &literal->left, 1) && is_fixed(known, &literal->right, 1);
    for (unsigned i = 0; i < literal->argument_count; i++) {
        is_monotone &=
            is_source(known, &literal->arguments[i]) || is_fixed(known, &literal->arguments[i], 1);
    }
    Trend value = column_read_by(known, index).trend;
    for (unsigned i = 0; i < literal->guard_count; i++) {
        const Guard *guard = &literal->guards[i];
        if (value != TREND_FIXED && !is_fixed(known, &guard->bound, 1)) {
            known->trends
                ->has_moving_bound[stratum_place(known->trends->stratum, literal->symbol)] = true;
        }
        is_monotone &= is_positive ? is_source(known, &guard->bound) ||
                                         stays_true(known, value, guard->relation, &guard->bound)
                                   : value == TREND_FIXED && is_fixed(known, &guard->bound, 1);
    }
    return is_monotone;
}

/* An aggregate whose elements are complete has a value as soon as it has the group. */
static bool reads_positively(const RuleTrends *known, unsigned index) {
    const Literal *literal = &known->rule->literals[index];
    if (literal->kind == LITERAL_AGGREGATE) {
        return literal->sign == SIGN_POSITIVE || column_read_by(known, index).trend == TREND_FIXED;
    }
    return !known->member->recursive[index] || literal_needs_row(literal);
}

static bool body_is_monotone(RuleTrends *known) {
    for (unsigned i = 0; i < known->rule->literal_count; i++) {
        if (!reads_positively(known, i) || !find_read_source(known, i)) {
            return false;
        }
    }
    for (unsigned i = 0; i < known->rule->literal_count; i++) {
        const Literal *literal = &known->rule->literals[i];
        if (literal_is_equation(literal)) {
            find_unpacked_source(known, literal, &literal->left, &literal->right);
            find_unpacked_source(known, literal, &literal->right, &literal->left);
        }
    }
    find_computed_sources(known);
    settle_computed_sources(known);
    for (unsigned i = 0; i < known->rule->literal_count; i++) {
        if (!literal_is_monotone(known, i)) {
            return false;
        }
    }
    return true;
}

bool trends_of_rule(Trends *trends, const Member *member, Trend *head) {
    const Rule *rule = member->rule;
    RuleTrends known = {trends,
                        member,
                        rule,
                        g_new0(Trend, rule->variable_count + 1),
                        g_new0(const Term *, rule->variable_count + 1),
                        g_new0(unsigned, rule->variable_count + 1)};
    bool is_monotone = body_is_monotone(&known);
    unsigned width = symbol_width(&trends->program->symbols.items[rule->head]);
    for (unsigned i = 0; is_monotone && i < width; i++) {
        head[i] = trend_of(&known, &rule->head_row[i]);
    }
    g_free(known.of_variable);
    g_free(known.read_by);
    g_free((void *)known.sources);
    return is_monotone;
}
