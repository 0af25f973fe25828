/* Copies a component's applications, expressions and comparisons. */
#include <string.h>

#include "search/decompose/copier.h"

enum { NUMBER_BITS = 28 };

Status copy_applications(PieceCopier *copier) {
    GroundProgram *local = copier->local;
    ComponentPlaces group = component_places(&copier->components->applications, copier->component);
    for (uint32_t i = 0; i < group.count; i++) {
        Application application = copier->whole->applications.items[group.places[i]];
        TRY(VECTOR_RESERVE(local->memory, &local->values, local->values.count + application.count));
        memcpy(local->values.items + local->values.count,
               copier->whole->values.items + application.first_value,
               application.count * sizeof(Value));
        application.first_atom = copier_atom(copier, application.first_atom);
        application.first_value = (uint32_t)local->values.count;
        local->values.count += application.count;
        TRY(VECTOR_PUSH(local->memory, &local->applications, application));
    }
    return STATUS_OK;
}

Status copier_application(PieceCopier *copier, ApplicationId id, ApplicationId *local_id) {
    GroundProgram *local = copier->local;
    ComponentPlaces group = component_places(&copier->components->applications, copier->component);
    if (copier->whole->applications.items[id].count == 0) {
        *local_id = group.count;
        Application empty = {local->atom_count, (uint32_t)local->values.count, 0};
        return local->applications.count > group.count
                   ? STATUS_OK
                   : VECTOR_PUSH(local->memory, &local->applications, empty);
    }
    uint32_t low = 0;
    for (uint32_t width = group.count; width > 1; width -= width / 2) {
        low += group.places[low + width / 2] <= id ? width / 2 : 0;
    }
    *local_id = low;
    return STATUS_OK;
}

static inline Status use(PieceCopier *copier, Renumbering *renumbering, uint32_t number) {
    if (renumbering->numbers[number] != 0) {
        return STATUS_OK;
    }
    renumbering->numbers[number] = GROUND_NONE;
    return VECTOR_PUSH(copier->context->memory, &renumbering->used, number);
}

static Status collect_from_rules(PieceCopier *copier) {
    const GroundProgram *whole = copier->whole;
    ComponentPlaces group = component_places(&copier->components->rules, copier->component);
    for (uint32_t r = 0; r < group.count; r++) {
        const GroundRule *rule = &whole->rules.items[group.places[r]];
        if (rule->kind == HEAD_ASSIGN || rule->kind == HEAD_ASSIGN_DEFAULT) {
            TRY(use(copier, &copier->expressions, rule->detail));
        }
        for (uint32_t i = 0; i < rule->literal_count; i++) {
            GroundLiteral literal = whole->literals.items[rule->first_literal + i];
            if (ground_kind(literal) == GROUND_COMPARISON) {
                TRY(use(copier, &copier->comparisons, ground_number(literal)));
            } else if (ground_kind(literal) == GROUND_AGGREGATE) {
                TRY(use(copier, &copier->aggregates, ground_number(literal)));
            }
        }
    }
    return STATUS_OK;
}

Status collect_terms(PieceCopier *copier) {
    const GroundProgram *whole = copier->whole;
    if (whole->expressions.count == 0 && whole->aggregates.count == 0) {
        return STATUS_OK;
    }
    TRY(collect_from_rules(copier));
    for (size_t i = 0; i < copier->comparisons.used.count; i++) {
        const Comparison *comparison = &whole->comparisons.items[copier->comparisons.used.items[i]];
        TRY(use(copier, &copier->expressions, comparison->left));
        TRY(use(copier, &copier->expressions, comparison->right));
    }
    for (size_t e = 0; e < copier->expressions.used.count; e++) {
        const Expression *expression = &whole->expressions.items[copier->expressions.used.items[e]];
        uint32_t count = expression->kind == EXPRESSION_OPERATION ? expression->count : 0;
        for (uint32_t i = 0; i < count; i++) {
            TRY(use(copier, &copier->expressions, whole->operands.items[expression->first + i]));
        }
    }
    return STATUS_OK;
}

static ExpressionId local_operand(const PieceCopier *copier, const Expression *expression,
                                  uint32_t i) {
    return renumbered(&copier->expressions, copier->whole->operands.items[expression->first + i]);
}

/* Among expressions of one height. The key of a read ends in its local application. */
static Status expression_key(PieceCopier *copier, const Expression *expression, uint64_t *key) {
    *key = 0;
    if (expression->kind == EXPRESSION_APPLICATION) {
        ApplicationId application = 0;
        TRY(copier_application(copier, expression->first, &application));
        *key = (uint64_t)1 << 32 | application;
    } else if (expression->kind == EXPRESSION_OPERATION) {
        *key = expression->operation;
        for (uint32_t i = 0; i < 2; i++) {
            ExpressionId operand = i < expression->count ? local_operand(copier, expression, i) : 0;
            *key = *key << NUMBER_BITS | operand;
        }
    }
    return STATUS_OK;
}

static int compare_expressions(const void *data, uint32_t left_id, uint32_t right_id) {
    const PieceCopier *copier = data;
    const Expression *left = &copier->whole->expressions.items[left_id];
    const Expression *right = &copier->whole->expressions.items[right_id];
    if (left->kind != EXPRESSION_OPERATION) {
        return left->kind == EXPRESSION_CONSTANT
                   ? copier_compare_values(copier, left->constant, right->constant)
                   : 0;
    }
    int order = THREE_WAY(left->count, right->count);
    for (uint32_t i = 2; order == 0 && i < left->count; i++) {
        order = THREE_WAY(local_operand(copier, left, i), local_operand(copier, right, i));
    }
    return order;
}

static Status append_expression(PieceCopier *copier, KeyedItem entry) {
    GroundProgram *local = copier->local;
    const Expression *expression = &copier->whole->expressions.items[entry.item];
    Expression copy = {.kind = expression->kind};
    if (copy.kind == EXPRESSION_CONSTANT) {
        copy.constant = expression->constant;
    } else if (copy.kind == EXPRESSION_APPLICATION) {
        copy.first = (ApplicationId)entry.key;
    } else {
        copy.operation = expression->operation;
        copy.first = (uint32_t)local->operands.count;
        copy.count = expression->count;
        for (uint32_t i = 0; i < copy.count; i++) {
            TRY(VECTOR_PUSH(local->memory, &local->operands, local_operand(copier, expression, i)));
        }
    }
    return VECTOR_PUSH(local->memory, &local->expressions, copy);
}

/* Copies expressions of one height, whose operands therefore have their numbers. */
static Status copy_layer(PieceCopier *copier, const KeyedItem *layer, size_t count) {
    TRY(keyed_reset(&copier->inner_order, count));
    KeyedItem *entries = copier->inner_order.entries.items;
    for (size_t i = 0; i < count; i++) {
        entries[i].item = layer[i].item;
        const Expression *expression = &copier->whole->expressions.items[layer[i].item];
        TRY(expression_key(copier, expression, &entries[i].key));
    }
    TRY(keyed_sort(&copier->inner_order, compare_expressions, copier));
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || entries[i - 1].key != entries[i].key ||
            compare_expressions(copier, entries[i - 1].item, entries[i].item) != 0) {
            TRY(append_expression(copier, entries[i]));
        }
        copier->expressions.numbers[entries[i].item] = (uint32_t)copier->local->expressions.count;
    }
    return STATUS_OK;
}

Status copy_expressions(PieceCopier *copier) {
    size_t count = copier->expressions.used.count;
    TRY(keyed_reset(&copier->order, count));
    KeyedItem *entries = copier->order.entries.items;
    for (size_t i = 0; i < count; i++) {
        ExpressionId id = copier->expressions.used.items[i];
        entries[i] = (KeyedItem){copier->components->heights[id], id};
    }
    TRY(keyed_sort(&copier->order, NULL, NULL));
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && entries[end].key == entries[start].key) {
            end++;
        }
        TRY(copy_layer(copier, entries + start, end - start));
    }
    return STATUS_OK;
}

static Comparison local_comparison(const PieceCopier *copier, uint32_t number) {
    Comparison comparison = copier->whole->comparisons.items[number];
    comparison.left = renumbered(&copier->expressions, comparison.left);
    comparison.right = renumbered(&copier->expressions, comparison.right);
    return comparison;
}

Status copy_comparisons(PieceCopier *copier) {
    GroundProgram *local = copier->local;
    size_t count = copier->comparisons.used.count;
    TRY(keyed_reset(&copier->order, count));
    KeyedItem *entries = copier->order.entries.items;
    for (size_t i = 0; i < count; i++) {
        uint32_t number = copier->comparisons.used.items[i];
        Comparison comparison = local_comparison(copier, number);
        uint64_t sides = (uint64_t)comparison.left << NUMBER_BITS | comparison.right;
        entries[i] = (KeyedItem){sides << 3 | comparison.relation, number};
    }
    TRY(keyed_sort(&copier->order, NULL, NULL));
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || entries[i - 1].key != entries[i].key) {
            TRY(VECTOR_PUSH(local->memory, &local->comparisons,
                            local_comparison(copier, entries[i].item)));
        }
        copier->comparisons.numbers[entries[i].item] = (uint32_t)local->comparisons.count;
    }
    return STATUS_OK;
}
