#include "explain/instances.h"

#include <assert.h>

InstanceSpec instances_with_head(const Explainer *explainer, const Rule *rule, const Value *row) {
    assert(rule->head != NO_SYMBOL);
    return (InstanceSpec){.rule = rule,
                          .given = rule->head_row,
                          .values = row,
                          .given_count = symbol_width(explainer_symbol(explainer, rule->head))};
}

Status instance_at(Explainer *explainer, const Rule *rule, const Rows *rows, size_t row,
                   Instance *instance) {
    assert(row < rows->count);
    assert(!rule || rows->width == rule->variable_count);
    Value *bindings = ARENA_NEW(&explainer->arena, Value, rows->width + 1);
    TRY_ALLOCATE(bindings);
    rows_get(rows, row, bindings);
    *instance = (Instance){rule, bindings};
    return STATUS_OK;
}

Status instance_first(Explainer *explainer, const InstanceSpec *wanted, Instance *instance) {
    Rows rows;
    *instance = (Instance){0};
    Status status = instances_find(explainer->finder, wanted, &rows);
    if (status == STATUS_OK && rows.count > 0) {
        status = instance_at(explainer, wanted->rule, &rows, 0, instance);
    }
    rows_free(&rows);
    return status;
}

Status first_matching_row(Explainer *explainer, SymbolId symbol, const Value *pattern,
                          const Value **row) {
    /* It is the first instance of `:- symbol(X1, .., Xn)`. */
    const Symbol *entry = explainer_symbol(explainer, symbol);
    unsigned width = symbol_width(entry);
    Term *variables = g_new(Term, width + 1);
    for (unsigned i = 0; i < width; i++) {
        variables[i] = (Term){.kind = TERM_VARIABLE, .variable = i};
    }
    Literal literal = {.kind = entry->is_function ? LITERAL_READ : LITERAL_ATOM,
                       .symbol = symbol,
                       .argument_count = width,
                       .arguments = variables};
    Rule rule = {.kind = RULE_CONSTRAINT,
                 .head = NO_SYMBOL,
                 .literal_count = 1,
                 .literals = &literal,
                 .variable_count = width};
    Instance match;
    Status status =
        instance_first(explainer, &(InstanceSpec){&rule, variables, pattern, width}, &match);
    g_free(variables);
    *row = match.bindings;
    return status;
}

Status instance_elements(Explainer *explainer, Instance instance, const Literal *literal,
                         Rows *rows) {
    assert(literal->kind == LITERAL_AGGREGATE);
    SymbolId elements = explainer_symbol(explainer, literal->symbol)->elements;
    *rows = (Rows){.memory = explainer->context->memory,
                   .width = explainer_symbol(explainer, elements)->arity};
    const Value *group =
        instance_row(explainer, instance, literal->arguments, literal->argument_count);
    TRY_ALLOCATE(group);
    const GPtrArray *rules = explainer->rules[elements];
    return instances_find_heads(explainer->finder, rules ? (const Rule *const *)rules->pdata : NULL,
                                explainer_rule_count(explainer, elements), group,
                                literal->argument_count, rows);
}
