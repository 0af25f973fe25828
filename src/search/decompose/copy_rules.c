/* Copies a component's rules, and tells the members of its supports apart. */
#include "search/decompose/copier.h"

enum { RULES_BETWEEN_POLLS = 1 << 16, KIND_SHIFT = 60 };

/* Sorts the words and drops repeats. */
static Status sort_words(PieceCopier *copier, uint32_t *words, uint32_t *count) {
    TRY(keyed_reset(&copier->inner_order, *count));
    KeyedItem *entries = copier->inner_order.entries.items;
    for (uint32_t i = 0; i < *count; i++) {
        entries[i] = (KeyedItem){.key = words[i]};
    }
    TRY(keyed_sort(&copier->inner_order, NULL, NULL));
    uint32_t kept = 0;
    for (uint32_t i = 0; i < *count; i++) {
        if (i == 0 || entries[i - 1].key != entries[i].key) {
            words[kept++] = (uint32_t)entries[i].key;
        }
    }
    *count = kept;
    return STATUS_OK;
}

static inline GroundLiteral local_literal(const PieceCopier *copier, GroundLiteral literal) {
    GroundKind kind = ground_kind(literal);
    uint32_t number = ground_number(literal);
    if (kind == GROUND_ATOM) {
        number = copier->components->local_atoms[number];
    } else {
        number = renumbered(kind == GROUND_COMPARISON ? &copier->comparisons : &copier->aggregates,
                            number);
    }
    return ground_literal(kind, number, ground_sign(literal));
}

static inline Status collect_body(PieceCopier *copier, GroundRule *rule) {
    GroundProgram *unordered = &copier->unordered;
    size_t first = unordered->literals.count;
    TRY(VECTOR_RESERVE(unordered->memory, &unordered->literals, first + rule->literal_count + 1));
    GroundLiteral *body = unordered->literals.items + first;
    bool is_ascending = true;
    for (uint32_t i = 0; i < rule->literal_count; i++) {
        body[i] = local_literal(copier, copier->whole->literals.items[rule->first_literal + i]);
        is_ascending &= i == 0 || body[i - 1] < body[i];
    }
    if (!is_ascending) {
        TRY(sort_words(copier, body, &rule->literal_count));
    }
    rule->first_literal = (uint32_t)first;
    unordered->literals.count += rule->literal_count;
    return STATUS_OK;
}

static Status collect_disjunction(PieceCopier *copier, GroundRule *rule) {
    GroundProgram *unordered = &copier->unordered;
    size_t first = unordered->disjuncts.count;
    TRY(VECTOR_RESERVE(unordered->memory, &unordered->disjuncts, first + rule->detail + 1));
    Atom *disjuncts = unordered->disjuncts.items + first;
    for (uint32_t i = 0; i < rule->detail; i++) {
        disjuncts[i] = copier_atom(copier, copier->whole->disjuncts.items[rule->head + i]);
    }
    TRY(sort_words(copier, disjuncts, &rule->detail));
    rule->head = (uint32_t)first;
    unordered->disjuncts.count += rule->detail;
    return STATUS_OK;
}

/* A cr-rule keeps the whole program's restorer for now. */
static inline Status collect_head(PieceCopier *copier, GroundRule *rule) {
    switch (rule->kind) {
    case HEAD_NONE:
        rule->head = rule->detail = 0;
        return STATUS_OK;
    case HEAD_DISJUNCTION:
        return collect_disjunction(copier, rule);
    case HEAD_ASSIGN:
    case HEAD_ASSIGN_DEFAULT:
        rule->detail = renumbered(&copier->expressions, rule->detail);
        return copier_application(copier, rule->head, &rule->head);
    case HEAD_ATOM:
    case HEAD_CHOICE:
    case HEAD_DEFAULT:
        rule->detail = 0;
        break;
    case HEAD_RESTORING:
        break;
    }
    rule->head = copier->components->local_atoms[rule->head];
    return STATUS_OK;
}

/* The keys of cr-rules are equal when their heads and origins are. */
static inline uint64_t rule_key(const GroundProgram *unordered, const GroundRule *rule) {
    const GroundLiteral *body = unordered->literals.items + rule->first_literal;
    uint64_t first = rule->literal_count > 0 ? body[0] : 0;
    if (rule->kind == HEAD_NONE) {
        return first << 28 | (rule->literal_count > 1 ? ground_number(body[1]) : 0);
    }
    uint64_t head = rule->head;
    if (rule->kind == HEAD_DISJUNCTION) {
        head = rule->detail > 0 ? unordered->disjuncts.items[rule->head] : 0;
    }
    return (uint64_t)rule->kind << KIND_SHIFT | head << 32 |
           (rule->kind == HEAD_RESTORING ? rule->origin : first);
}

static int compare_words(const uint32_t *words, uint32_t left, uint32_t left_count, uint32_t right,
                         uint32_t right_count) {
    int order = THREE_WAY(left_count, right_count);
    for (uint32_t i = 0; order == 0 && i < left_count; i++) {
        order = THREE_WAY(words[left + i], words[right + i]);
    }
    return order;
}

static int compare_instances(const PieceCopier *copier, uint32_t left, uint32_t right) {
    if (left == GROUND_NONE || right == GROUND_NONE) {
        return THREE_WAY(left, right);
    }
    const Restorer *restorers = copier->whole->restorers.items;
    return copier_compare_values(copier, restorers[left].instance, restorers[right].instance);
}

static int compare_rules(const void *data, uint32_t left_place, uint32_t right_place) {
    const PieceCopier *copier = data;
    const GroundProgram *unordered = &copier->unordered;
    const GroundRule *left = &unordered->rules.items[left_place];
    const GroundRule *right = &unordered->rules.items[right_place];
    int order = THREE_WAY(left->detail, right->detail);
    if (left->kind == HEAD_RESTORING) {
        order = compare_instances(copier, left->detail, right->detail);
    } else if (left->kind == HEAD_DISJUNCTION) {
        order = compare_words(unordered->disjuncts.items, left->head, left->detail, right->head,
                              right->detail);
    }
    if (order == 0) {
        order = compare_words(unordered->literals.items, left->first_literal, left->literal_count,
                              right->first_literal, right->literal_count);
    }
    return order != 0 ? order : THREE_WAY(left->origin, right->origin);
}

static Status add_member(PieceCopier *copier, Piece *piece, uint32_t place) {
    GroundProgram *local = copier->local;
    uint32_t detail = copier->whole->rules.items[place].detail;
    Restorer restorer = {value_from_small((int64_t)piece->members.count), VALUE_UNDEFINED};
    if (detail != GROUND_NONE && copier->names.count > 0) {
        restorer.name = copier_name(copier, copier->whole->restorers.items[detail].name);
    }
    TRY(VECTOR_PUSH(local->memory, &local->restorers, restorer));
    return VECTOR_PUSH(local->memory, &piece->members, place);
}

/* Has room for everything but disjuncts. */
static inline Status append_rule(PieceCopier *copier, GroundRule rule) {
    const GroundProgram *unordered = &copier->unordered;
    GroundProgram *local = copier->local;
    if (rule.kind == HEAD_RESTORING) {
        rule.detail = (uint32_t)local->restorers.count - 1;
    } else if (rule.kind == HEAD_DISJUNCTION) {
        for (uint32_t i = 0; i < rule.detail; i++) {
            TRY(VECTOR_PUSH(local->memory, &local->disjuncts,
                            unordered->disjuncts.items[rule.head + i]));
        }
        rule.head = (uint32_t)local->disjuncts.count - rule.detail;
    }
    for (uint32_t i = 0; i < rule.literal_count; i++) {
        local->literals.items[local->literals.count++] =
            unordered->literals.items[rule.first_literal + i];
    }
    rule.first_literal = (uint32_t)local->literals.count - rule.literal_count;
    local->rules.items[local->rules.count++] = rule;
    return STATUS_OK;
}

static Status collect_rules(PieceCopier *copier, ComponentPlaces group) {
    GroundProgram *unordered = &copier->unordered;
    TRY(VECTOR_RESERVE(unordered->memory, &unordered->rules, group.count));
    TRY(keyed_reset(&copier->order, group.count));
    for (uint32_t r = 0; r < group.count; r++) {
        if ((r + 1) % RULES_BETWEEN_POLLS == 0) {
            TRY(context_poll(copier->context));
        }
        GroundRule *rule = &unordered->rules.items[r];
        *rule = copier->whole->rules.items[group.places[r]];
        TRY(collect_head(copier, rule));
        TRY(collect_body(copier, rule));
        copier->order.entries.items[r] = (KeyedItem){rule_key(unordered, rule), r};
    }
    return keyed_sort(&copier->order, compare_rules, copier);
}

Status copy_rules(PieceCopier *copier, Piece *piece) {
    GroundProgram *local = copier->local;
    ComponentPlaces group = component_places(&copier->components->rules, copier->component);
    TRY(collect_rules(copier, group));
    TRY(VECTOR_RESERVE(local->memory, &local->rules, group.count));
    TRY(VECTOR_RESERVE(local->memory, &local->literals, copier->unordered.literals.count + 1));
    const KeyedItem *entries = copier->order.entries.items;
    const GroundRule *collected = copier->unordered.rules.items;
    piece->members.count = piece->places.count = 0;
    for (uint32_t r = 0; r < group.count; r++) {
        uint32_t place = entries[r].item;
        bool is_tied = r > 0 && entries[r - 1].key == entries[r].key;
        uint32_t previous = is_tied ? entries[r - 1].item : 0;
        if (is_tied && compare_rules(copier, previous, place) == 0) {
            continue;
        }
        if (collected[place].kind == HEAD_RESTORING &&
            (!is_tied ||
             compare_instances(copier, collected[previous].detail, collected[place].detail) != 0)) {
            TRY(add_member(copier, piece, group.places[place]));
        }
        if (piece->keeps_places) {
            TRY(VECTOR_PUSH(local->memory, &piece->places, group.places[place]));
        }
        TRY(append_rule(copier, collected[place]));
    }
    return STATUS_OK;
}
