#include "analyze/rewrite/narrow_groups.h"

#include "analyze/rule_variables.h"
#include "analyze/strata/strata.h"

static bool *new_marks(const Compiler *compiler, const Rule *rule) {
    return NEW(compiler->workspace, bool, rule->variable_count + 1);
}

static bool mentions_any(const Term *terms, unsigned count, const bool *marks) {
    bool mentions = false;
    for (unsigned i = 0; i < count; i++) {
        mentions |= (terms[i].kind == TERM_VARIABLE && marks[terms[i].variable]) ||
                    mentions_any(terms[i].arguments, terms[i].argument_count, marks);
    }
    return mentions;
}

static bool joins(const Literal *literal, const bool *is_reached) {
    return literal_needs_row(literal)
               ? mentions_any(literal->arguments, literal->argument_count, is_reached)
               : literal_is_equation(literal) && (mentions_any(&literal->left, 1, is_reached) ||
                                                  mentions_any(&literal->right, 1, is_reached));
}

/* Whether nothing joins some arguments of the head with its first. */
static bool is_cross_product(const Compiler *compiler, const Rule *groups) {
    unsigned arity = compiler->program->symbols.items[groups->head].arity;
    bool *is_reached = new_marks(compiler, groups);
    for (bool has_grown = terms_mark_variables(groups->head_row, MIN(arity, 1), is_reached);
         has_grown;) {
        has_grown = false;
        for (unsigned i = 0; i < groups->literal_count; i++) {
            has_grown |= joins(&groups->literals[i], is_reached) &&
                         literal_mark_variables(&groups->literals[i], is_reached);
        }
    }
    return !terms_are_marked(groups->head_row, arity, is_reached);
}

static bool fails_at(const Store *store, const Literal *literal, Value total) {
    bool fails = false;
    for (unsigned i = 0; i < literal->guard_count; i++) {
        const Guard *guard = &literal->guards[i];
        fails |=
            guard->bound.kind == TERM_CONSTANT && guard->bound.value != VALUE_UNDEFINED &&
            !relation_accepts(guard->relation, value_compare(store, total, guard->bound.value));
    }
    return fails && literal->sign == SIGN_POSITIVE;
}

/* The one literal that reads an aggregate. */
typedef struct {
    const Rule *rule;
    const Literal *literal;
} Threshold;

/* The literal is NULL if there are several. */
static Threshold find_threshold(const Program *program, SymbolId aggregate) {
    Threshold found = {0};
    unsigned count = 0;
    for (size_t i = 0; i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            if (rule->literals[literal].symbol == aggregate) {
                found = (Threshold){rule, &rule->literals[literal]};
                count++;
            }
        }
    }
    return count == 1 ? found : (Threshold){0};
}

static bool needs_an_element(const Program *program, SymbolId aggregate) {
    bool needs = true;
    for (size_t i = 0; needs && i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            needs &= rule->literals[literal].symbol != aggregate ||
                     fails_at(program->store, &rule->literals[literal], value_from_small(0));
        }
    }
    return needs;
}

/* The operation that gives the bound its value in this literal; or NULL. */
static const Term *bound_operation(Threshold threshold, const Literal *literal) {
    const Term *term = literal_defines(literal, threshold.literal->guards[0].bound.variable);
    return term && term->kind == TERM_OPERATION ? term : NULL;
}

/* Whether the rest of the rule can run without the aggregate, and meets no other faults then: it
 * has only comparisons and rows from before the recursion, and computes nothing but the bound. */
static bool has_plain_bound(const Compiler *compiler, Threshold threshold,
                            const bool *is_threshold) {
    const Literal *aggregate = threshold.literal;
    if (!aggregate || aggregate->sign != SIGN_POSITIVE || aggregate->guard_count != 1 ||
        aggregate->guards[0].relation == RELATION_EQUAL ||
        aggregate->guards[0].bound.kind != TERM_VARIABLE) {
        return false;
    }
    bool *is_used = new_marks(compiler, threshold.rule);
    terms_mark_variables(aggregate->arguments, aggregate->argument_count, is_used);
    unsigned operations = 0;
    bool is_plain = true;
    for (unsigned i = 0; i < threshold.rule->literal_count; i++) {
        const Literal *literal = &threshold.rule->literals[i];
        if (bound_operation(threshold, literal)) {
            operations++;
            terms_mark_variables(bound_operation(threshold, literal), 1, is_used);
        } else if (literal != aggregate) {
            literal_mark_variables(literal, is_used);
            is_plain &= literal_needs_row(literal)
                            ? !is_threshold[literal->symbol]
                            : literal->kind == LITERAL_COMPARE && literal->sign == SIGN_POSITIVE &&
                                  literal->left.argument_count + literal->right.argument_count == 0;
        }
    }
    return is_plain &&
           (operations == 0 || (operations == 1 && !is_used[aggregate->guards[0].bound.variable]));
}

/* Other aggregates are evaluated in ways that count on their groups being known beforehand. */
static void mark_thresholds(const Program *program, bool *is_threshold) {
    Strata *strata = strata_new(program);
    for (unsigned position = 0; position < strata->order->len; position++) {
        const Stratum *stratum = &g_array_index(strata->order, Stratum, position);
        for (unsigned i = 0; stratum->monotony && !stratum->steps && i < stratum->symbols->len;
             i++) {
            is_threshold[stratum_symbol(stratum, i)] = true;
        }
    }
    strata_free(strata);
}

/* An element's instance earns a warning where a watched read has no value, or where an argument
 * cannot be computed. Those literals are left out, so that it still has its group. */
static bool may_narrow(const Program *program, const Rule *element, const Literal *literal,
                       const bool *is_computed) {
    bool is_watched = false;
    for (SymbolId symbol = 0; literal->kind == LITERAL_READ && symbol < program->symbols.count;
         symbol++) {
        const Symbol *gap = &program->symbols.items[symbol];
        is_watched |= gap->role == ROLE_GAP && gap->elements == element->head &&
                      gap->subject == literal->symbol;
    }
    return literal_needs_row(literal) && !is_watched &&
           !mentions_any(literal->arguments, literal->argument_count, is_computed);
}

static bool *computed_variables(const Compiler *compiler, const Rule *element) {
    bool *is_computed = new_marks(compiler, element);
    for (unsigned variable = 0; variable < element->variable_count; variable++) {
        for (unsigned i = 0; i < element->literal_count; i++) {
            const Term *definition = literal_defines(&element->literals[i], variable);
            is_computed[variable] |= definition && definition->argument_count > 0;
        }
    }
    return is_computed;
}

static void *keep(const Compiler *compiler, size_t count, size_t size) {
    return workspace_allocate(compiler->workspace, &compiler->program->arena, count + 1, size);
}

/* The element's own variables come after those of the groups' rule. */
static Term renamed(const Rule *groups, const Rule *element, Term term) {
    const Literal *group = &element->literals[0];
    for (unsigned i = 0; term.kind == TERM_VARIABLE && i < group->argument_count; i++) {
        if (term_is_variable(&group->arguments[i], term.variable)) {
            return groups->head_row[i];
        }
    }
    term.variable += term.kind == TERM_VARIABLE ? groups->variable_count : 0;
    return term;
}

static Rule narrowed(const Compiler *compiler, const Rule *groups, const Rule *element) {
    Rule rule = *groups;
    rule.variable_count += element->variable_count;
    rule.variable_names = keep(compiler, rule.variable_count, sizeof(char *));
    for (unsigned i = 0; i < rule.variable_count; i++) {
        rule.variable_names[i] = i < groups->variable_count
                                     ? groups->variable_names[i]
                                     : element->variable_names[i - groups->variable_count];
    }
    rule.literals = keep(compiler, groups->literal_count + element->literal_count, sizeof(Literal));
    memcpy(rule.literals, groups->literals, groups->literal_count * sizeof(Literal));
    const bool *is_computed = computed_variables(compiler, element);
    for (unsigned i = 1; i < element->literal_count; i++) {
        Literal literal = element->literals[i];
        if (may_narrow(compiler->program, element, &literal, is_computed)) {
            literal.arguments = keep(compiler, literal.argument_count, sizeof(Term));
            for (unsigned j = 0; j < literal.argument_count; j++) {
                literal.arguments[j] = renamed(groups, element, element->literals[i].arguments[j]);
            }
            rule.literals[rule.literal_count++] = literal;
        }
    }
    return rule;
}

/* The rule for the groups that do not fail the threshold without elements. That includes those
 * whose bound has no value, so that they earn their warning. */
static Rule passing_when_empty(const Compiler *compiler, const Rule *groups, Threshold threshold) {
    const Literal *aggregate = threshold.literal;
    Rule rule = *groups;
    rule.head_row = aggregate->arguments;
    rule.variable_count = threshold.rule->variable_count;
    rule.variable_names = threshold.rule->variable_names;
    rule.literal_count = threshold.rule->literal_count;
    rule.literals = keep(compiler, rule.literal_count, sizeof(Literal));
    memcpy(rule.literals, threshold.rule->literals, rule.literal_count * sizeof(Literal));
    for (unsigned i = 0; i < rule.literal_count; i++) {
        Literal *literal = &rule.literals[i];
        const Term *operation = bound_operation(threshold, &threshold.rule->literals[i]);
        if (operation) {
            *literal = (Literal){.kind = LITERAL_TRY_LET,
                                 .symbol = NO_SYMBOL,
                                 .argument_count = 1,
                                 .arguments = keep(compiler, 1, sizeof(Term)),
                                 .left = *operation,
                                 .location = literal->location};
            literal->arguments[0] = aggregate->guards[0].bound;
        }
    }
    rule.literals[aggregate - threshold.rule->literals] = (Literal){
        .kind = LITERAL_COMPARE,
        .sign = SIGN_NOT,
        .symbol = NO_SYMBOL,
        .relation = aggregate->guards[0].relation ^ (RELATION_LESS_EQUAL | RELATION_GREATER),
        .left = {.kind = TERM_CONSTANT, .value = value_from_small(0)},
        .right = aggregate->guards[0].bound,
        .location = aggregate->location};
    return rule;
}

/* Replaces the rule by one for each element, if none of those is a cross product. */
static void narrow(Compiler *compiler, size_t place, const bool *is_threshold) {
    Program *program = compiler->program;
    Rule groups = program->rules.items[place];
    SymbolId aggregate = program->symbols.items[groups.head].subject;
    SymbolId elements = program->symbols.items[aggregate].elements;
    LIST(Rule) rules = {0};
    if (!needs_an_element(program, aggregate)) {
        Threshold threshold = find_threshold(program, aggregate);
        if (!has_plain_bound(compiler, threshold, is_threshold)) {
            return;
        }
        LIST_PUSH(compiler->workspace, &rules, passing_when_empty(compiler, &groups, threshold));
    }
    for (size_t i = 0; i < program->rules.count; i++) {
        if (program->rules.items[i].head == elements) {
            Rule rule = narrowed(compiler, &groups, &program->rules.items[i]);
            if (is_cross_product(compiler, &rule)) {
                return;
            }
            LIST_PUSH(compiler->workspace, &rules, rule);
        }
    }
    for (unsigned i = 0; i < rules.count; i++) {
        if (i == 0) {
            program->rules.items[place] = rules.items[0];
        } else {
            COMPILER_PUSH(compiler, &program->rules, rules.items[i]);
        }
    }
}

void narrow_groups(Compiler *compiler) {
    const Program *program = compiler->program;
    bool *is_threshold = NULL;
    for (size_t i = 0, count = program->rules.count; i < count; i++) {
        const Rule *rule = &program->rules.items[i];
        const Symbol *head = rule->head == NO_SYMBOL ? NULL : &program->symbols.items[rule->head];
        if (!head || head->role != ROLE_GROUPS || !is_cross_product(compiler, rule)) {
            continue;
        }
        if (!is_threshold) {
            is_threshold = NEW(compiler->workspace, bool, program->symbols.count);
            mark_thresholds(program, is_threshold);
        }
        WeightUse weights = aggregate_weights(program->symbols.items[head->subject].aggregate);
        if (is_threshold[head->subject] &&
            (weights == WEIGHTS_IGNORED || weights == WEIGHTS_SUMMED)) {
            narrow(compiler, i, is_threshold);
        }
    }
}
