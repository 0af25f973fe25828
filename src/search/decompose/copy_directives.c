/* Copies a component's preferences, costs and hints. */
#include "search/decompose/copier.h"

static int compare_names(const void *data, uint32_t left, uint32_t right) {
    const PieceCopier *copier = data;
    const Value *names = copier->unordered.values.items;
    return copier_compare_values(copier, names[left], names[right]);
}

static Status list_names(PieceCopier *copier, ComponentPlaces group) {
    GroundProgram *unordered = &copier->unordered;
    TRY(keyed_reset(&copier->order, 2 * (size_t)group.count));
    KeyedItem *entries = copier->order.entries.items;
    for (uint32_t i = 0; i < 2 * group.count; i++) {
        const Preference *preference = &copier->whole->preferences.items[group.places[i / 2]];
        TRY(VECTOR_PUSH(unordered->memory, &unordered->values,
                        i % 2 == 0 ? preference->better : preference->worse));
        entries[i] = (KeyedItem){.item = i};
    }
    TRY(keyed_sort(&copier->order, compare_names, copier));
    for (uint32_t i = 0; i < 2 * group.count; i++) {
        Value name = unordered->values.items[entries[i].item];
        if (i == 0 || name != copier->names.items[copier->names.count - 1]) {
            TRY(VECTOR_PUSH(unordered->memory, &copier->names, name));
        }
    }
    return STATUS_OK;
}

Value copier_name(const PieceCopier *copier, Value name) {
    size_t low = 0;
    for (size_t high = copier->names.count; low < high;) {
        size_t middle = (low + high) / 2;
        int order = copier_compare_values(copier, copier->names.items[middle], name);
        if (order == 0) {
            return value_from_small((int64_t)middle);
        }
        low = order < 0 ? middle + 1 : low;
        high = order < 0 ? high : middle;
    }
    return VALUE_UNDEFINED;
}

static int compare_preferences(const void *data, uint32_t left, uint32_t right) {
    const Preference *preferences = data;
    return THREE_WAY(preferences[left].atom, preferences[right].atom);
}

Status copy_preferences(PieceCopier *copier) {
    GroundProgram *local = copier->local;
    const Preference *preferences = copier->whole->preferences.items;
    ComponentPlaces group = component_places(&copier->components->preferences, copier->component);
    copier->names.count = 0;
    if (group.count == 0) {
        return STATUS_OK;
    }
    TRY(list_names(copier, group));
    TRY(keyed_reset(&copier->order, group.count));
    KeyedItem *entries = copier->order.entries.items;
    for (uint32_t i = 0; i < group.count; i++) {
        const Preference *preference = &preferences[group.places[i]];
        uint64_t better = (uint64_t)value_to_small(copier_name(copier, preference->better));
        uint64_t worse = (uint64_t)value_to_small(copier_name(copier, preference->worse));
        entries[i] = (KeyedItem){better << 32 | worse, group.places[i]};
    }
    TRY(keyed_sort(&copier->order, compare_preferences, preferences));
    for (uint32_t i = 0; i < group.count; i++) {
        if (i == 0 || entries[i - 1].key != entries[i].key ||
            compare_preferences(preferences, entries[i - 1].item, entries[i].item) != 0) {
            Preference copy = {value_from_small((int64_t)(entries[i].key >> 32)),
                               value_from_small((uint32_t)entries[i].key),
                               copier_atom(copier, preferences[entries[i].item].atom)};
            TRY(VECTOR_PUSH(local->memory, &local->preferences, copy));
        }
    }
    return STATUS_OK;
}

/* Costs of one atom at one priority are added up. */
Status copy_costs(PieceCopier *copier) {
    GroundProgram *local = copier->local;
    const Cost *costs = copier->whole->costs.items;
    ComponentPlaces group = component_places(&copier->components->costs, copier->component);
    if (group.count == 0) {
        return STATUS_OK;
    }
    TRY(keyed_reset(&copier->order, group.count));
    KeyedItem *entries = copier->order.entries.items;
    for (uint32_t i = 0; i < group.count; i++) {
        const Cost *cost = &costs[group.places[i]];
        uint64_t level = components_level(copier->components, cost->priority);
        entries[i] = (KeyedItem){level << 32 | copier_atom(copier, cost->atom), group.places[i]};
    }
    TRY(keyed_sort(&copier->order, NULL, NULL));
    for (uint32_t i = 0; i < group.count; i++) {
        if (i == 0 || entries[i - 1].key != entries[i].key) {
            Cost copy = {(Atom)entries[i].key, 0, -(int64_t)(entries[i].key >> 32)};
            TRY(VECTOR_PUSH(local->memory, &local->costs, copy));
        }
        local->costs.items[local->costs.count - 1].weight += costs[entries[i].item].weight;
    }
    return STATUS_OK;
}

static int compare_hints(const void *data, uint32_t left_place, uint32_t right_place) {
    const Hint *left = (const Hint *)data + left_place;
    const Hint *right = (const Hint *)data + right_place;
    int order = THREE_WAY(left->modifier, right->modifier);
    order = order != 0 ? order : THREE_WAY(left->priority, right->priority);
    return order != 0 ? order : THREE_WAY(left->bias, right->bias);
}

Status copy_hints(PieceCopier *copier) {
    GroundProgram *local = copier->local;
    const Hint *hints = copier->whole->hints.items;
    ComponentPlaces group = component_places(&copier->components->hints, copier->component);
    if (group.count == 0) {
        return STATUS_OK;
    }
    TRY(keyed_reset(&copier->order, group.count));
    KeyedItem *entries = copier->order.entries.items;
    for (uint32_t i = 0; i < group.count; i++) {
        const Hint *hint = &hints[group.places[i]];
        entries[i] = (KeyedItem){(uint64_t)hint->atom << 32 | hint->condition, group.places[i]};
    }
    TRY(keyed_sort(&copier->order, compare_hints, hints));
    for (uint32_t i = 0; i < group.count; i++) {
        if (i == 0 || entries[i - 1].key != entries[i].key ||
            compare_hints(hints, entries[i - 1].item, entries[i].item) != 0) {
            Hint copy = hints[entries[i].item];
            copy.atom = copier_atom(copier, copy.atom);
            copy.condition = copier_atom(copier, copy.condition);
            TRY(VECTOR_PUSH(local->memory, &local->hints, copy));
        }
    }
    return STATUS_OK;
}
