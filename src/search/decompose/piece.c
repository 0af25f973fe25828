#include <assert.h>

#include "search/decompose/piece.h"

#include "search/decompose/copier.h"

void piece_free(Piece *piece) {
    VECTOR_FREE(piece->program.memory, &piece->members);
    VECTOR_FREE(piece->program.memory, &piece->places);
    ground_free(&piece->program);
}

PieceCopier *copier_new(Context *context, const Components *components) {
    Memory *memory = context->memory;
    PieceCopier *copier = memory_allocate(memory, 1, sizeof *copier);
    if (!copier) {
        return NULL;
    }
    const GroundProgram *whole = components->program;
    size_t size = sizeof(uint32_t);
    *copier = (PieceCopier){
        .context = context,
        .components = components,
        .whole = whole,
        .expressions.numbers = memory_allocate_zeroed(memory, whole->expressions.count, size),
        .comparisons.numbers = memory_allocate_zeroed(memory, whole->comparisons.count, size),
        .aggregates.numbers = memory_allocate_zeroed(memory, whole->aggregates.count, size),
        .unordered.memory = memory,
        .order.memory = memory,
        .inner_order.memory = memory,
    };
    if (!copier->expressions.numbers || !copier->comparisons.numbers ||
        !copier->aggregates.numbers) {
        copier_free(copier);
        return NULL;
    }
    return copier;
}

static void free_renumbering(Memory *memory, Renumbering *renumbering) {
    memory_free(memory, renumbering->numbers);
    VECTOR_FREE(memory, &renumbering->used);
}

void copier_free(PieceCopier *copier) {
    if (!copier) {
        return;
    }
    Memory *memory = copier->context->memory;
    free_renumbering(memory, &copier->expressions);
    free_renumbering(memory, &copier->comparisons);
    free_renumbering(memory, &copier->aggregates);
    ground_free(&copier->unordered);
    VECTOR_FREE(memory, &copier->names);
    keyed_free(&copier->order);
    keyed_free(&copier->inner_order);
    memory_free(memory, copier);
}

int copier_compare_values(const PieceCopier *copier, Value left, Value right) {
    if (left == right) {
        return 0;
    }
    if (left == VALUE_UNDEFINED || right == VALUE_UNDEFINED) {
        return left == VALUE_UNDEFINED ? -1 : 1;
    }
    return value_compare(copier->context->store, left, right);
}

static void forget(Renumbering *renumbering) {
    for (size_t i = 0; i < renumbering->used.count; i++) {
        renumbering->numbers[renumbering->used.items[i]] = 0;
    }
    renumbering->used.count = 0;
}

static ComponentPlaces rules_ahead(const PieceCopier *copier, uint32_t component) {
    const Components *components = copier->components;
    return component < components->small_count ? component_places(&components->rules, component)
                                               : (ComponentPlaces){0};
}

/* A small component's rules lie far apart. The next ones are fetched in three stages, each of which
 * reads what the last call fetched. */
static inline __attribute__((always_inline)) void prefetch_next(const PieceCopier *copier) {
    const GroundProgram *whole = copier->whole;
    ComponentPlaces group = rules_ahead(copier, copier->component + 3);
    for (uint32_t r = 0; r < group.count; r++) {
        const GroundRule *rule = &whole->rules.items[group.places[r]];
        __builtin_prefetch(rule);
        __builtin_prefetch(&rule->origin);
    }
    group = rules_ahead(copier, copier->component + 2);
    for (uint32_t r = 0; r < group.count; r++) {
        const GroundRule *rule = &whole->rules.items[group.places[r]];
        if (rule->literal_count > 0) {
            __builtin_prefetch(&whole->literals.items[rule->first_literal]);
        }
        if (rule->kind == HEAD_RESTORING && rule->detail != GROUND_NONE) {
            __builtin_prefetch(&whole->restorers.items[rule->detail]);
        }
    }
    group = rules_ahead(copier, copier->component + 1);
    for (uint32_t r = 0; whole->comparisons.count > 0 && r < group.count; r++) {
        const GroundRule *rule = &whole->rules.items[group.places[r]];
        for (uint32_t i = 0; i < rule->literal_count; i++) {
            GroundLiteral literal = whole->literals.items[rule->first_literal + i];
            if (ground_kind(literal) == GROUND_COMPARISON) {
                __builtin_prefetch(&whole->comparisons.items[ground_number(literal)]);
                __builtin_prefetch(&copier->comparisons.numbers[ground_number(literal)]);
            }
        }
    }
}

Status copier_copy(PieceCopier *copier, uint32_t component, Piece *piece) {
    assert(component < copier->components->count);
    forget(&copier->expressions);
    forget(&copier->comparisons);
    forget(&copier->aggregates);
    ground_clear(&copier->unordered);
    ground_clear(&piece->program);
    copier->component = component;
    copier->local = &piece->program;
    prefetch_next(copier);
    piece->program.atom_count = component_places(&copier->components->atoms, component).count;
    TRY(copy_applications(copier));
    TRY(collect_terms(copier));
    TRY(copy_expressions(copier));
    TRY(copy_comparisons(copier));
    TRY(copy_aggregates(copier));
    TRY(copy_preferences(copier));
    piece->name_count = (uint32_t)copier->names.count;
    TRY(copy_rules(copier, piece));
    TRY(copy_costs(copier));
    return copy_hints(copier);
}
