/* Writes proofs out as reasons. */
#include "base/value/text.h"
#include "explain/builder.h"
#include "explain/instances.h"
#include "explain/wording.h"

static Location find_fact(const Program *program, SymbolId symbol, const Value *row) {
    for (size_t i = 0; i < program->facts.count; i++) {
        const Facts *facts = &program->facts.items[i];
        for (size_t fact = 0; facts->symbol == symbol && fact < facts->rows.count; fact++) {
            if (rows_start_with(&facts->rows, fact, row, facts->rows.width)) {
                return (Location){facts->source, facts->lines.items[fact], 1};
            }
        }
    }
    return (Location){0};
}

static ReasonKind kind_of_support(const Rule *rule) {
    static const ReasonKind KINDS[] = {[RULE_STRICT] = REASON_RULE,
                                       [RULE_DEFAULT] = REASON_DEFAULT,
                                       [RULE_CHOICE] = REASON_CHOICE,
                                       [RULE_RESTORING] = REASON_RESTORED,
                                       [RULE_DISJUNCT] = REASON_CHOICE};
    return rule ? KINDS[rule->kind] : REASON_CHOICE;
}

static bool has_reasons(const Explainer *explainer, const Rule *rule) {
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (literal_is_worth_showing(explainer, rule, &rule->literals[i])) {
            return true;
        }
    }
    return false;
}

static Status keep_values(ExplanationBuilder *builder, const Value *values, size_t count,
                          const Value **copy) {
    *copy = arena_copy(&builder->explanation->arena, values, count * sizeof *values);
    return *copy ? STATUS_OK : STATUS_LIMIT;
}

static Status tell_support(ExplanationBuilder *builder, Reason *reason, ProofNode *node,
                           unsigned depth) {
    Instance support = node->support;
    if (!support.rule) {
        reason->note = "no smaller set of rows satisfies the rules";
        return STATUS_OK;
    }
    reason->rule = support.rule;
    TRY(keep_values(builder, support.bindings, support.rule->variable_count, &reason->bindings));
    TRY(tell_place(builder, reason, support.rule->location));
    if (!has_reasons(builder->explainer, support.rule)) {
        reason->kind = reason->kind == REASON_RULE ? REASON_FACT : reason->kind;
    } else if (node->shown_at == builder->number) {
        reason->is_repeated = true;
    } else if (depth == 0) {
        reason->is_folded = true;
    } else {
        node->shown_at = builder->number;
        return tell_body(builder, reason, support, node->proved_at, depth - 1);
    }
    return STATUS_OK;
}

/* Such a rule only says that what outranks one #default outranks those below it. */
static bool hands_rank_on(const Explainer *explainer, const Rule *rule) {
    return rule->literal_count == 1 && literal_needs_row(rule->literals) &&
           explainer_symbol(explainer, rule->literals[0].symbol)->role == ROLE_OUTRANKED;
}

static Status tell_node(ExplanationBuilder *builder, Reason *parent, ProofNode *node,
                        unsigned depth) {
    const Explainer *explainer = builder->explainer;
    const Symbol *symbol = explainer_symbol(explainer, node->symbol);
    if (node->support.rule && hands_rank_on(explainer, node->support.rule)) {
        return tell_body(builder, parent, node->support, node->proved_at, depth);
    }
    if (symbol->role == ROLE_AUXILIARY && node->support.rule && depth > 0) {
        return tell_body(builder, parent, node->support, node->proved_at, depth - 1);
    }
    Reason *reason;
    word_row(explainer, node->symbol, node->row, builder->text);
    TRY(tell(builder, parent,
             symbol->role == ROLE_ELEMENTS ? REASON_ELEMENT : kind_of_support(node->support.rule),
             &reason));
    reason->symbol = node->symbol;
    TRY(keep_values(builder, node->row, symbol_width(symbol), &reason->row));
    if (!node->is_given) {
        return tell_support(builder, reason, node, depth);
    }
    Location fact = find_fact(explainer->program, node->symbol, node->row);
    reason->kind = fact.source ? REASON_FACT : REASON_ROW;
    return tell_place(builder, reason, fact);
}

Status tell_why(ExplanationBuilder *builder, Reason *parent, SymbolId symbol, const Value *row,
                unsigned depth) {
    ProofNode *node;
    TRY(proof_find(builder->explainer, symbol, row, &node));
    return tell_node(builder, parent, node, depth);
}

Status tell_why_literal(ExplanationBuilder *builder, Reason *parent, Instance instance,
                        const Literal *literal, unsigned depth) {
    const Value *row =
        instance_row(builder->explainer, instance, literal->arguments, literal->argument_count);
    TRY_ALLOCATE(row);
    return tell_why(builder, parent, literal->symbol, row, depth);
}

Status tell_literal(ExplanationBuilder *builder, Reason *parent, ReasonKind kind, Instance instance,
                    const Literal *literal, Reason **reason) {
    word_literal(builder->explainer, instance, literal, true, builder->text);
    TRY(tell(builder, parent, kind, reason));
    word_literal(builder->explainer, instance, literal, false, builder->text);
    return tell_note(builder, *reason);
}

static Status tell_total(ExplanationBuilder *builder, Reason *reason, Instance instance,
                         const Literal *literal) {
    Explainer *explainer = builder->explainer;
    const Value *group =
        instance_row(explainer, instance, literal->arguments, literal->argument_count);
    TRY_ALLOCATE(group);
    Value total;
    TRY(view_find_value(explainer->view, literal->symbol, group, &total));
    if (total == NO_TOTAL) {
        g_string_append(builder->text, "it has no value");
    } else if (total != VALUE_UNDEFINED) {
        g_string_append(builder->text, "it is ");
        value_print_brief(explainer->context->store, total, builder->text);
    }
    return tell_note(builder, reason);
}

static Status tell_each_element(ExplanationBuilder *builder, Reason *reason, SymbolId elements,
                                const Rows *rows, uint64_t before, unsigned depth) {
    size_t shown = 0;
    for (size_t i = 0; i < rows->count && shown < builder->folding.width; i++) {
        Instance element;
        ProofNode *node;
        TRY(instance_at(builder->explainer, NULL, rows, i, &element));
        TRY(proof_find(builder->explainer, elements, element.bindings, &node));
        if (node->proved_at != 0 && node->proved_at < before) {
            TRY(tell_node(builder, reason, node, depth));
            shown++;
        }
    }
    return tell_rest(builder, reason, rows->count - shown, "element");
}

Status tell_elements(ExplanationBuilder *builder, Reason *reason, Instance instance,
                     const Literal *literal, uint64_t before, unsigned depth) {
    Explainer *explainer = builder->explainer;
    TRY(tell_total(builder, reason, instance, literal));
    SymbolId elements = explainer_symbol(explainer, literal->symbol)->elements;
    SymbolId head = instance.rule->head;
    if (head == NO_SYMBOL || explainer->strata[elements] != explainer->strata[head]) {
        before = UINT64_MAX;
    }
    Rows rows;
    Status status = instance_elements(explainer, instance, literal, &rows);
    if (status == STATUS_OK) {
        status = tell_each_element(builder, reason, elements, &rows, before, depth);
    }
    rows_free(&rows);
    return status;
}

Status tell_body(ExplanationBuilder *builder, Reason *parent, Instance instance, uint64_t before,
                 unsigned depth) {
    for (unsigned i = 0; i < instance.rule->literal_count; i++) {
        const Literal *literal = &instance.rule->literals[i];
        Reason *reason;
        if (!literal_is_worth_showing(builder->explainer, instance.rule, literal)) {
            continue;
        }
        if (literal_needs_row(literal)) {
            TRY(tell_why_literal(builder, parent, instance, literal, depth));
        } else if (literal->kind == LITERAL_AGGREGATE) {
            TRY(tell_literal(builder, parent, REASON_AGGREGATE, instance, literal, &reason));
            TRY(tell_elements(builder, reason, instance, literal, before, depth));
        } else {
            TRY(tell_literal(builder, parent,
                             literal->sign == SIGN_POSITIVE ? REASON_TEST : REASON_ABSENT, instance,
                             literal, &reason));
        }
    }
    return STATUS_OK;
}
