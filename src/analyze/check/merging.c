/* Each column of each symbol is marked with the fact's columns that its values are computed from.
 * A value that only selects, as a key does its function's value, passes on no mark. */
#include "analyze/check/merging.h"

/* A bit for each of the fact's columns; those of a very wide one share bits. */
typedef uint64_t Origins;

typedef struct {
    const Program *program;
    Origins **columns; /* by symbol */
    bool has_several_columns;
} OriginFlow;

typedef struct {
    Origins origins;
    bool is_from_row; /* so an equation only tests it */
} VariableOrigin;

static Origins term_origins(const Term *term, const VariableOrigin *variables) {
    Origins origins = term->kind == TERM_VARIABLE ? variables[term->variable].origins : 0;
    for (unsigned i = 0; i < term->argument_count; i++) {
        origins |= term_origins(&term->arguments[i], variables);
    }
    return origins;
}

static bool add_origins(Origins *known, Origins origins) {
    bool grows = (origins & ~*known) != 0;
    *known |= origins;
    return grows;
}

/* Gives whether a variable that matching the term may bind got a new mark. */
static bool mark_term(const Term *term, Origins origins, VariableOrigin *variables) {
    bool grew = term->kind == TERM_VARIABLE && !variables[term->variable].is_from_row &&
                add_origins(&variables[term->variable].origins, origins);
    for (unsigned i = 0; i < term->argument_count; i++) {
        grew |= mark_term(&term->arguments[i], origins, variables);
    }
    return grew;
}

static bool mark_equation(const Literal *literal, VariableOrigin *variables) {
    if (literal->kind != LITERAL_COMPARE || literal->sign != SIGN_POSITIVE ||
        literal->relation != RELATION_EQUAL) {
        return false;
    }
    bool grew = mark_term(&literal->left, term_origins(&literal->right, variables), variables);
    return mark_term(&literal->right, term_origins(&literal->left, variables), variables) || grew;
}

/* Free the result with g_free. */
static VariableOrigin *variable_origins(const OriginFlow *flow, const Rule *rule) {
    VariableOrigin *variables = g_new0(VariableOrigin, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        for (unsigned j = 0; literal_needs_row(literal) && j < literal->argument_count; j++) {
            if (literal->arguments[j].kind == TERM_VARIABLE) {
                VariableOrigin *variable = &variables[literal->arguments[j].variable];
                variable->origins |= flow->columns[literal->symbol][j];
                variable->is_from_row = true;
            }
        }
    }
    for (bool grew = true; grew;) {
        grew = false;
        for (unsigned i = 0; i < rule->literal_count; i++) {
            grew |= mark_equation(&rule->literals[i], variables);
        }
    }
    return variables;
}

static bool mark_head(const OriginFlow *flow, const Rule *rule) {
    g_autofree VariableOrigin *variables = variable_origins(flow, rule);
    bool grew = false;
    for (unsigned i = 0; i < symbol_width(&flow->program->symbols.items[rule->head]); i++) {
        grew |=
            add_origins(&flow->columns[rule->head][i], term_origins(&rule->head_row[i], variables));
    }
    return grew;
}

static bool is_integer(const Term *term, int64_t integer) {
    return term->kind == TERM_CONSTANT && term->value == value_from_small(integer);
}

/* A conditional literal is lowered to `#sum { -1,X : c; 1,X : c, l } >= 0`, and counts nothing. */
static bool is_conditional_literal(const Program *program, SymbolId aggregate) {
    const Symbol *symbol = &program->symbols.items[aggregate];
    bool subtracts_one = false;
    bool meets_zero = false;
    for (size_t i = 0; symbol->aggregate == AGGREGATE_SUM && i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        subtracts_one |=
            rule->head == symbol->elements && is_integer(&rule->head_row[symbol->arity], -1);
        for (unsigned j = 0; j < rule->literal_count; j++) {
            const Literal *literal = &rule->literals[j];
            meets_zero |= literal->symbol == aggregate && literal->guard_count == 1 &&
                          is_integer(&literal->guards[0].bound, 0);
        }
    }
    return subtracts_one && meets_zero;
}

/* The rule's head has a tuple from the column `first` on. A sum counts a fact if its weight is a
 * constant, or if the fact alone tells its tuples apart, as in `#sum { price(I),I,D : sale(I,D) }`.
 */
static MergingEffect judge_tuple(const OriginFlow *flow, const Rule *rule, unsigned first,
                                 WeightUse use) {
    g_autofree VariableOrigin *variables = variable_origins(flow, rule);
    Origins tuple = 0;
    for (unsigned i = first; i < symbol_width(&flow->program->symbols.items[rule->head]); i++) {
        tuple |= term_origins(&rule->head_row[i], variables);
    }
    if (tuple == 0 || use == WEIGHTS_COMPARED) {
        return MERGING_IS_HARMLESS;
    }
    if (use != WEIGHTS_IGNORED && term_origins(&rule->head_row[first], variables) != 0) {
        return MERGING_CHANGES_SUM;
    }
    bool counts = use == WEIGHTS_IGNORED || rule->head_row[first].kind == TERM_CONSTANT ||
                  __builtin_popcountll(tuple) > 1;
    return counts && flow->has_several_columns ? MERGING_CHANGES_COUNT : MERGING_IS_HARMLESS;
}

static MergingEffect judge_rule(const OriginFlow *flow, const Rule *rule) {
    const Symbol *symbols = flow->program->symbols.items;
    Role role = rule->head == NO_SYMBOL ? ROLE_USER : symbols[rule->head].role;
    if (role == ROLE_COST) {
        return judge_tuple(flow, rule, 0, WEIGHTS_SUMMED);
    }
    if (role != ROLE_ELEMENTS) {
        return MERGING_IS_HARMLESS;
    }
    SymbolId aggregate = symbols[rule->head].subject;
    MergingEffect effect = judge_tuple(flow, rule, symbols[aggregate].arity,
                                       aggregate_weights(symbols[aggregate].aggregate));
    return effect == MERGING_CHANGES_COUNT && is_conditional_literal(flow->program, aggregate)
               ? MERGING_IS_HARMLESS
               : effect;
}

static void spread_origins(const OriginFlow *flow) {
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t i = 0; i < flow->program->rules.count; i++) {
            const Rule *rule = &flow->program->rules.items[i];
            grew |= rule->head != NO_SYMBOL && mark_head(flow, rule);
        }
    }
}

MergingEffect merging_effect(const Program *program, SymbolId symbol, Location *location) {
    g_autoptr(GPtrArray) columns = g_ptr_array_new_with_free_func(g_free);
    for (size_t i = 0; i < program->symbols.count; i++) {
        g_ptr_array_add(columns, g_new0(Origins, symbol_width(&program->symbols.items[i]) + 1));
    }
    unsigned width = symbol_width(&program->symbols.items[symbol]);
    OriginFlow flow = {program, (Origins **)columns->pdata, width > 1};
    for (unsigned i = 0; i < width; i++) {
        flow.columns[symbol][i] = (Origins)1 << i % 64;
    }
    spread_origins(&flow);
    MergingEffect worst = MERGING_IS_HARMLESS;
    for (size_t i = 0; i < program->rules.count && worst != MERGING_CHANGES_SUM; i++) {
        MergingEffect effect = judge_rule(&flow, &program->rules.items[i]);
        if (effect != MERGING_IS_HARMLESS && effect != worst) {
            worst = effect;
            *location = program->rules.items[i].location;
        }
    }
    return worst;
}
