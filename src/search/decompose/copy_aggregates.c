/* Copies a component's aggregates. Those with equal elements share them. */
#include "search/decompose/copier.h"

static Status collect_elements(PieceCopier *copier, const GroundAggregate *aggregate) {
    GroundProgram *unordered = &copier->unordered;
    TRY(keyed_reset(&copier->inner_order, aggregate->count));
    KeyedItem *entries = copier->inner_order.entries.items;
    for (uint32_t i = 0; i < aggregate->count; i++) {
        uint32_t place = aggregate->first + i;
        entries[i] =
            (KeyedItem){copier_atom(copier, copier->whole->elements.items[place].atom), place};
    }
    TRY(keyed_sort(&copier->inner_order, NULL, NULL));
    for (uint32_t i = 0; i < aggregate->count; i++) {
        int64_t weight = copier->whole->elements.items[entries[i].item].weight;
        TRY(VECTOR_PUSH(unordered->memory, &unordered->elements,
                        (WeightedAtom){(Atom)entries[i].key, weight}));
    }
    return unordered->elements.count < GROUND_NONE ? STATUS_OK : STATUS_LIMIT;
}

/* Aggregate i of the unordered ones stands for the i-th aggregate used. */
static Status collect_aggregates(PieceCopier *copier) {
    GroundProgram *unordered = &copier->unordered;
    size_t count = copier->aggregates.used.count;
    TRY(VECTOR_RESERVE(unordered->memory, &unordered->aggregates, count));
    TRY(keyed_reset(&copier->order, count));
    KeyedItem *entries = copier->order.entries.items;
    GroundAggregate *collected = unordered->aggregates.items;
    for (uint32_t i = 0; i < count; i++) {
        collected[i] = copier->whole->aggregates.items[copier->aggregates.used.items[i]];
        entries[i] = (KeyedItem){(uint64_t)collected[i].first << 32 | collected[i].count, i};
    }
    TRY(keyed_sort(&copier->order, NULL, NULL));
    for (size_t i = 0; i < count; i++) {
        GroundAggregate *aggregate = &collected[entries[i].item];
        if (i == 0 || entries[i - 1].key != entries[i].key) {
            TRY(collect_elements(copier, aggregate));
        }
        aggregate->first = (uint32_t)unordered->elements.count - aggregate->count;
    }
    return STATUS_OK;
}

static int compare_elements(const GroundProgram *unordered, const GroundAggregate *left,
                            const GroundAggregate *right) {
    int order = THREE_WAY(left->count, right->count);
    for (uint32_t i = 0; order == 0 && left->first != right->first && i < left->count; i++) {
        const WeightedAtom *one = &unordered->elements.items[left->first + i];
        const WeightedAtom *other = &unordered->elements.items[right->first + i];
        order = one->atom != other->atom ? THREE_WAY(one->atom, other->atom)
                                         : THREE_WAY(one->weight, other->weight);
    }
    return order;
}

static int compare_aggregates(const void *data, uint32_t left_place, uint32_t right_place) {
    const GroundProgram *unordered = data;
    const GroundAggregate *left = &unordered->aggregates.items[left_place];
    const GroundAggregate *right = &unordered->aggregates.items[right_place];
    int order = compare_elements(unordered, left, right);
    order = order != 0 ? order : THREE_WAY(left->lower, right->lower);
    order = order != 0 ? order : THREE_WAY(left->upper, right->upper);
    return order != 0 ? order : THREE_WAY(left->outside, right->outside);
}

static Status append_aggregate(PieceCopier *copier, const GroundAggregate *aggregate,
                               const GroundAggregate *previous) {
    GroundProgram *local = copier->local;
    if (!previous || compare_elements(&copier->unordered, previous, aggregate) != 0) {
        for (uint32_t i = 0; i < aggregate->count; i++) {
            TRY(VECTOR_PUSH(local->memory, &local->elements,
                            copier->unordered.elements.items[aggregate->first + i]));
        }
    }
    GroundAggregate copy = *aggregate;
    copy.first = (uint32_t)local->elements.count - copy.count;
    return VECTOR_PUSH(local->memory, &local->aggregates, copy);
}

Status copy_aggregates(PieceCopier *copier) {
    size_t count = copier->aggregates.used.count;
    if (count == 0) {
        return STATUS_OK;
    }
    TRY(collect_aggregates(copier));
    const GroundProgram *unordered = &copier->unordered;
    const GroundAggregate *collected = unordered->aggregates.items;
    KeyedItem *entries = copier->order.entries.items;
    for (uint32_t i = 0; i < count; i++) {
        Atom first =
            collected[i].count > 0 ? unordered->elements.items[collected[i].first].atom : 0;
        entries[i] = (KeyedItem){first, i};
    }
    TRY(keyed_sort(&copier->order, compare_aggregates, unordered));
    for (size_t i = 0; i < count; i++) {
        uint32_t place = entries[i].item;
        if (i == 0) {
            TRY(append_aggregate(copier, &collected[place], NULL));
        } else if (compare_aggregates(unordered, entries[i - 1].item, place) != 0) {
            TRY(append_aggregate(copier, &collected[place], &collected[entries[i - 1].item]));
        }
        copier->aggregates.numbers[copier->aggregates.used.items[place]] =
            (uint32_t)copier->local->aggregates.count;
    }
    return STATUS_OK;
}
