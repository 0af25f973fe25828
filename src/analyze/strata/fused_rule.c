#include "analyze/strata/fused_rule.h"

#include "analyze/rule_variables.h"
#include "analyze/strata/key_columns.h"
#include "analyze/strata/renaming.h"

/* The term that a definition would give a value to, or NULL. */
static const Term *result_of(const Literal *literal) {
    if (literal->kind == LITERAL_READ) {
        return &literal->arguments[literal->argument_count - 1];
    }
    bool expects_misfits =
        literal->is_test && (term_computes(&literal->left) || term_computes(&literal->right));
    return literal_is_equation(literal) && !expects_misfits ? &literal->left : NULL;
}

/* Whether the other literals bind all its operands and their own variables, and do not mention its
 * result. `is_excluded` has the literal itself, and the definitions that were found before. */
static bool is_definition(const Rule *rule, unsigned index, const bool *is_excluded) {
    const Literal *literal = &rule->literals[index];
    const Term *result = result_of(literal);
    if (!result || result->kind != TERM_VARIABLE) {
        return false;
    }
    g_autofree bool *is_bound = g_new0(bool, rule->variable_count + 1);
    rule_bind_without(rule, is_excluded, is_bound);
    bool stands_apart = !is_bound[result->variable];
    for (unsigned i = 0; i < rule->literal_count; i++) {
        stands_apart &= is_excluded[i] || literal_is_marked(&rule->literals[i], is_bound);
    }
    return stands_apart &&
           (literal->kind == LITERAL_READ
                ? terms_are_marked(literal->arguments, literal->argument_count - 1, is_bound)
                : terms_are_marked(&literal->right, 1, is_bound));
}

/* Peels the definitions off from the last to the first. */
static void find_definitions(const Rule *rule, bool *is_excluded, GArray *definitions) {
    for (bool shrinks = true; shrinks;) {
        shrinks = false;
        for (unsigned i = rule->literal_count; i-- > 1;) {
            if (is_excluded[i]) {
                continue;
            }
            is_excluded[i] = true;
            is_excluded[i] = is_definition(rule, i, is_excluded);
            if (is_excluded[i]) {
                g_array_prepend_val(definitions, rule->literals[i]);
                shrinks = true;
            }
        }
    }
}

SplitElement element_split(const Member *aggregate) {
    const Member *element = stratum_member(aggregate->elements, 0);
    const Rule *rule = element->rule;
    SplitElement split = {aggregate->rule->head, element, *rule,
                          g_array_new(false, false, sizeof(Literal))};
    g_autofree bool *is_excluded = g_new0(bool, rule->literal_count);
    find_definitions(rule, is_excluded, split.definitions);
    split.condition.literals = g_new(Literal, rule->literal_count);
    split.condition.literal_count = 0;
    for (unsigned i = 1; i < rule->literal_count; i++) {
        if (!is_excluded[i]) {
            split.condition.literals[split.condition.literal_count++] = rule->literals[i];
        }
    }
    return split;
}

void element_split_clear(SplitElement *split) {
    g_free(split->condition.literals);
    g_array_unref(split->definitions);
}

typedef struct {
    StrataBuilder *builder;
    GArray *literals;
    unsigned first_tried; /* the literals before it are the groups and the condition */
    unsigned variable_count;
    GArray *outputs;
    Term *meanings; /* by variable of the element at hand: a variable here, or a constant */
} FusedRuleBuilder;

static Term variable_term(unsigned variable) {
    return (Term){.kind = TERM_VARIABLE, .variable = variable};
}

/* Adds a TRY_READ or TRY_LET whose result is still open, unless there is its like. Each operation
 * has a literal of its own, so equal parts of terms are computed once. Gives the result. */
static Term try_once(FusedRuleBuilder *fused, Literal tried) {
    unsigned last = tried.argument_count - 1;
    for (unsigned i = fused->first_tried; i < fused->literals->len; i++) {
        const Literal *known = &g_array_index(fused->literals, Literal, i);
        if (known->symbol == tried.symbol && term_equal(&known->left, &tried.left) &&
            terms_equal(known->arguments, tried.arguments, last)) {
            return known->arguments[last];
        }
    }
    tried.arguments[last] = variable_term(fused->variable_count++);
    g_array_append_val(fused->literals, tried);
    return tried.arguments[last];
}

static Term meaning_of(FusedRuleBuilder *fused, const Term *term, Location location);

/* With room for one more. */
static Term *meanings_of(FusedRuleBuilder *fused, const Term *terms, unsigned count,
                         Location location) {
    Term *meanings = strata_block(fused->builder, count + 1, sizeof(Term));
    for (unsigned i = 0; i < count; i++) {
        meanings[i] = meaning_of(fused, &terms[i], location);
    }
    return meanings;
}

static Term meaning_of(FusedRuleBuilder *fused, const Term *term, Location location) {
    if (term->kind == TERM_CONSTANT || term->kind == TERM_VARIABLE) {
        return term->kind == TERM_CONSTANT ? *term : fused->meanings[term->variable];
    }
    Literal tried = {.kind = LITERAL_TRY_LET,
                     .symbol = NO_SYMBOL,
                     .argument_count = 1,
                     .arguments = strata_block(fused->builder, 1, sizeof(Term)),
                     .left = *term,
                     .location = location};
    tried.left.arguments = meanings_of(fused, term->arguments, term->argument_count, location);
    return try_once(fused, tried);
}

static Term define(FusedRuleBuilder *fused, const Literal *definition) {
    if (definition->kind != LITERAL_READ) {
        return meaning_of(fused, &definition->right, definition->location);
    }
    Literal tried = *definition;
    tried.kind = LITERAL_TRY_READ;
    tried.arguments = meanings_of(fused, definition->arguments, definition->argument_count - 1,
                                  definition->location);
    return try_once(fused, tried);
}

static unsigned output_of(GArray *outputs, Term term) {
    for (unsigned i = 0; i < outputs->len; i++) {
        if (term_equal(&g_array_index(outputs, Term, i), &term)) {
            return i;
        }
    }
    g_array_append_val(outputs, term);
    return outputs->len - 1;
}

static void add_definitions(FusedRuleBuilder *fused, const SplitElement *split, FusedPart *part) {
    for (unsigned i = 0; i < split->definitions->len; i++) {
        const Literal *definition = &g_array_index(split->definitions, Literal, i);
        Term result = fused->meanings[result_of(definition)->variable] = define(fused, definition);
        unsigned output = output_of(fused->outputs, result);
        g_array_append_val(part->needs, output);
        if (definition->kind == LITERAL_READ) {
            g_array_append_val(part->reads, definition->symbol);
        }
    }
}

/* The whole tuple is put out, or else the planner would take its instances for repeats. */
static FusedPart add_part(FusedRuleBuilder *fused, const Rule *model, const SplitElement *split) {
    const Symbol *symbols = fused->builder->program->symbols.items;
    const Rule *rule = &split->condition;
    unsigned arity = symbols[split->aggregate].arity;
    g_autofree unsigned *targets = renaming_find(model, rule, arity);
    g_autofree Term *meanings = fused->meanings = g_new(Term, rule->variable_count + 1);
    assert(targets);
    for (unsigned i = 0; i < rule->variable_count; i++) {
        meanings[i] = variable_term(targets[i]);
    }
    FusedPart part = {split->aggregate, split->element,
                      .needs = strata_array(fused->builder, sizeof(unsigned)),
                      .reads = strata_array(fused->builder, sizeof(SymbolId))};
    add_definitions(fused, split, &part);
    for (unsigned i = symbols[rule->head].arity; i-- > arity;) {
        part.weight =
            output_of(fused->outputs, meaning_of(fused, &rule->head_row[i], rule->location));
    }
    return part;
}

static Member fused_member(const FusedRuleBuilder *fused, const Rule *first, const Rule *element) {
    Rule whole = *first;
    whole.literals = &g_array_index(fused->literals, Literal, 0);
    whole.literal_count = fused->literals->len;
    Rule *rule = strata_variant(fused->builder, &whole);
    rule->original = element;
    rule->head = element->head;
    rule->head_row = NULL; /* the outputs take its place */
    rule->location = element->location;
    rule->literals[0].symbol = element->literals[0].symbol;
    rule->variable_count = fused->variable_count;
    rule->variable_names = strata_block(fused->builder, rule->variable_count, sizeof(char *));
    rule->left_out_count = 0;
    return (Member){rule, strata_block(fused->builder, rule->literal_count, sizeof(bool))};
}

Fusion *fusion_new(StrataBuilder *builder, const SplitElement *splits, unsigned count) {
    const Rule *first = splits[0].element->rule;
    const Rule *model = &splits[0].condition;
    FusedRuleBuilder fused = {builder, strata_array(builder, sizeof(Literal)),
                              1 + model->literal_count, model->variable_count,
                              strata_array(builder, sizeof(Term))};
    g_array_append_vals(fused.literals, first->literals, 1);
    g_array_append_vals(fused.literals, model->literals, model->literal_count);
    g_array_append_vals(fused.outputs, first->head_row, first->literals[0].argument_count);
    GArray *parts = strata_array(builder, sizeof(FusedPart));
    for (unsigned i = 0; i < count; i++) {
        FusedPart part = add_part(&fused, model, &splits[i]);
        g_array_append_val(parts, part);
    }
    if (fused.outputs->len > MAX_WIDTH) {
        return NULL;
    }
    for (unsigned i = 0; i < count; i++) {
        g_array_index(parts, FusedPart, i).fused =
            fused_member(&fused, first, splits[i].element->rule);
    }
    Fusion *fusion = strata_block(builder, 1, sizeof *fusion);
    *fusion = (Fusion){fused.outputs, parts};
    return fusion;
}
