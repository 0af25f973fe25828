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

static bool needs_an_element(const Program *program, SymbolId aggregate) {
    WeightUse weights = aggregate_weights(program->symbols.items[aggregate].aggregate);
    bool needs = weights == WEIGHTS_IGNORED || weights == WEIGHTS_SUMMED;
    for (size_t i = 0; needs && i < program->rules.count; i++) {
        const Rule *rule = &program->rules.items[i];
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            needs &= rule->literals[literal].symbol != aggregate ||
                     fails_at(program->store, &rule->literals[literal], value_from_small(0));
        }
    }
    return needs;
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

/* Replaces the rule by one for each element, if none of those is a cross product. */
static void narrow(Compiler *compiler, size_t place) {
    Program *program = compiler->program;
    Rule groups = program->rules.items[place];
    SymbolId elements =
        program->symbols.items[program->symbols.items[groups.head].subject].elements;
    LIST(Rule) rules = {0};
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
        if (is_threshold[head->subject] && needs_an_element(program, head->subject)) {
            narrow(compiler, i);
        }
    }
}
