#include "eval/aggregate/dominance.h"

#include "base/rows/sort.h"

static TieEdge second_edge(const Dominance *dominance) {
    return dominance->sweep->window->ties.edges[1];
}

static Status sort_by_second(Dominance *dominance) {
    const Sweep *sweep = dominance->sweep;
    unsigned key_count = sweep->window->ties.key_count;
    TieEdge edge = second_edge(dominance);
    Rows *list = &dominance->by_second;
    *list = (Rows){.memory = sweep->context->memory, .width = key_count + edge.width + 1};
    TRY(rows_reserve(list, sweep->elements->count));
    list->count = sweep->elements->count;
    for (unsigned column = 0; column + 1 < list->width; column++) {
        unsigned from = column < key_count ? column : edge.first + column - key_count;
        memcpy(list->columns[column], sweep->elements->columns[from], list->count * sizeof(Value));
    }
    for (size_t row = 0; row < list->count; row++) {
        list->columns[list->width - 1][row] = value_from_small((int64_t)row);
    }
    return rows_sort_within_keys(sweep->context, list, key_count);
}

Status dominance_build(Dominance *dominance) {
    const Sweep *sweep = dominance->sweep;
    assert(sweep->window->ties.edge_count == 2 && sweep->elements->count > 0);
    TRY(sort_by_second(dominance));
    const Rows *list = &dominance->by_second;
    Memory *memory = sweep->context->memory;
    TRY_ALLOCATE(dominance->places = memory_allocate(memory, list->count, sizeof(size_t)));
    TRY_ALLOCATE(dominance->trees = memory_allocate(memory, list->count, sizeof(Accumulator)));
    Accumulator empty = accumulator_empty(sweep->kind);
    for (size_t place = 0; place < list->count; place++) {
        dominance->places[value_to_small(list->columns[list->width - 1][place])] = place;
        dominance->trees[place] = empty;
    }
    return STATUS_OK;
}

void dominance_clear(Dominance *dominance) {
    rows_free(&dominance->by_second);
    memory_free(dominance->sweep->context->memory, dominance->places);
    memory_free(dominance->sweep->context->memory, dominance->trees);
}

/* Nodes are numbered from 1, and from the end at which the passing elements lie. */
static Accumulator *node_of(const Dominance *dominance, RowStretch key, size_t node) {
    return &dominance->trees[key.first + node - 1];
}

void dominance_add(const Dominance *dominance, RowStretch key, RowStretch added) {
    const Sweep *sweep = dominance->sweep;
    const Value *weights = sweep_weights(sweep);
    for (size_t element = added.first; element < added.end; element++) {
        size_t place = dominance->places[element];
        size_t node =
            edge_is_upper(second_edge(dominance)) ? place - key.first + 1 : key.end - place;
        for (; node <= key.end - key.first; node += node & -node) {
            accumulator_add(node_of(dominance, key, node), sweep->kind, sweep->context->store,
                            weights ? weights[element] : 0);
        }
    }
}

static bool passes_second(const Dominance *dominance, size_t place, size_t group) {
    const Sweep *sweep = dominance->sweep;
    TieEdge edge = second_edge(dominance);
    Value *const *own = dominance->by_second.columns + sweep->window->ties.key_count;
    int order = 0;
    for (unsigned i = 0; order == 0 && i < edge.width; i++) {
        order = tied_values_compare(sweep->context->store, own[i][place],
                                    sweep->groups->columns[edge.first + i][group]);
    }
    return relation_accepts(edge.relation, order);
}

/* The search for the last element that passes visits just the nodes that cover those. */
Accumulator dominance_total(const Dominance *dominance, RowStretch key, size_t group) {
    const Sweep *sweep = dominance->sweep;
    bool is_upper = edge_is_upper(second_edge(dominance));
    size_t count = key.end - key.first;
    Accumulator total = accumulator_empty(sweep->kind);
    size_t covered = 0;
    for (size_t step = (size_t)1 << g_bit_storage(count); step > 0; step /= 2) {
        size_t node = covered + step;
        if (node <= count &&
            passes_second(dominance, is_upper ? key.first + node - 1 : key.end - node, group)) {
            accumulator_merge(&total, sweep->kind, sweep->context->store,
                              node_of(dominance, key, node));
            covered = node;
        }
    }
    return total;
}
