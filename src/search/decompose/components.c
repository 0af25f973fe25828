#include "search/decompose/components.h"

#include <assert.h>

#include "search/decompose/connect.h"
#include "search/decompose/keyed.h"

/* Small components come first, so that a contradiction in one is found before a long search. */
enum { MOST_ATOMS_WHEN_SMALL = 256 };

typedef struct {
    Context *context;
    Components *components;
    Roots roots;
    uint32_t *numbers; /* each root's component, or GROUND_NONE */
    uint32_t *owners;  /* the component of each entry of the list being grouped */
    KeyedList sorted;
} Decomposer;

/* Leaves in `numbers` one more than the size of each root that is a component, and else zero. */
static void measure_components(Decomposer *decomposer) {
    const GroundProgram *program = decomposer->components->program;
    uint32_t *sizes = decomposer->numbers;
    for (size_t r = 0; r < program->rules.count; r++) {
        sizes[decomposer->roots.rule_roots[r]] = 1;
    }
    for (size_t i = 0; i < program->preferences.count; i++) {
        sizes[decomposer->roots.preference_roots[i]] = 1;
    }
    for (Atom atom = 0; atom < program->atom_count; atom++) {
        uint32_t *size = &sizes[decomposer->roots.atom_roots[atom]];
        decomposer->components->local_atoms[atom] = *size - 1;
        *size += *size > 0;
    }
}

static Status number_components(Decomposer *decomposer) {
    Components *components = decomposer->components;
    KeyedList *large = &decomposer->sorted;
    measure_components(decomposer);
    for (Atom root = 0; root <= components->program->atom_count; root++) {
        uint32_t size = decomposer->numbers[root];
        if (size > MOST_ATOMS_WHEN_SMALL) {
            TRY(VECTOR_PUSH(large->memory, &large->entries, (KeyedItem){size, root}));
        } else {
            decomposer->numbers[root] = size > 0 ? components->count++ : GROUND_NONE;
        }
    }
    components->small_count = components->count;
    TRY(keyed_sort(large, NULL, NULL));
    for (size_t i = 0; i < large->entries.count; i++) {
        decomposer->numbers[large->entries.items[i].item] = components->count++;
    }
    return STATUS_OK;
}

/* A counting sort of the first `count` of `owners`. */
static Status group(Decomposer *decomposer, size_t count, PlacesByComponent *list) {
    if (count == 0) {
        return STATUS_OK;
    }
    TRY(context_poll(decomposer->context));
    Memory *memory = decomposer->context->memory;
    const uint32_t *owners = decomposer->owners;
    uint32_t component_count = decomposer->components->count;
    TRY_ALLOCATE(list->places = memory_allocate(memory, count, sizeof(uint32_t)));
    uint32_t *starts = memory_allocate_zeroed(memory, component_count + 2, sizeof *starts);
    TRY_ALLOCATE(list->starts = starts);
    for (size_t i = 0; i < count; i++) {
        if (owners[i] != GROUND_NONE) {
            starts[owners[i] + 2]++;
        }
    }
    for (uint32_t component = 0; component < component_count; component++) {
        starts[component + 2] += starts[component + 1];
    }
    for (size_t i = 0; i < count; i++) {
        if (owners[i] != GROUND_NONE) {
            list->places[starts[owners[i] + 1]++] = (uint32_t)i;
        }
    }
    return STATUS_OK;
}

static Status group_by_root(Decomposer *decomposer, const Atom *roots, size_t count,
                            PlacesByComponent *list) {
    for (size_t i = 0; i < count; i++) {
        decomposer->owners[i] = decomposer->numbers[roots[i]];
    }
    return group(decomposer, count, list);
}

static uint32_t owner_of(const Decomposer *decomposer, Atom atom) {
    return atom == GROUND_NONE ? GROUND_NONE
                               : decomposer->numbers[decomposer->roots.atom_roots[atom]];
}

static Status group_all(Decomposer *decomposer, size_t cost_count) {
    Components *components = decomposer->components;
    const GroundProgram *program = components->program;
    const Roots *roots = &decomposer->roots;
    TRY(group_by_root(decomposer, roots->atom_roots, program->atom_count, &components->atoms));
    TRY(group_by_root(decomposer, roots->rule_roots, program->rules.count, &components->rules));
    TRY(group_by_root(decomposer, roots->preference_roots, program->preferences.count,
                      &components->preferences));
    for (size_t i = 0; i < program->applications.count; i++) {
        const Application *application = &program->applications.items[i];
        decomposer->owners[i] =
            owner_of(decomposer, application->count > 0 ? application->first_atom : GROUND_NONE);
    }
    TRY(group(decomposer, program->applications.count, &components->applications));
    for (size_t i = 0; i < cost_count; i++) {
        decomposer->owners[i] = owner_of(decomposer, program->costs.items[i].atom);
    }
    TRY(group(decomposer, cost_count, &components->costs));
    for (size_t i = 0; i < program->hints.count; i++) {
        decomposer->owners[i] = owner_of(decomposer, program->hints.items[i].atom);
    }
    return group(decomposer, program->hints.count, &components->hints);
}

static Status list_priorities(Decomposer *decomposer, size_t cost_count) {
    Components *components = decomposer->components;
    const Cost *costs = components->program->costs.items;
    KeyedList *sorted = &decomposer->sorted;
    TRY(keyed_reset(sorted, cost_count));
    for (uint32_t i = 0; i < cost_count; i++) {
        sorted->entries.items[i] =
            (KeyedItem){(uint64_t)INT64_MAX - (uint64_t)costs[i].priority, i};
    }
    TRY(keyed_sort(sorted, NULL, NULL));
    for (size_t i = 0; i < cost_count; i++) {
        const KeyedItem *entry = &sorted->entries.items[i];
        if (i == 0 || entry[-1].key != entry->key) {
            TRY(VECTOR_PUSH(sorted->memory, &components->priorities, costs[entry->item].priority));
        }
    }
    return STATUS_OK;
}

static void measure_heights(const GroundProgram *program, uint32_t *heights) {
    for (size_t e = 0; e < program->expressions.count; e++) {
        const Expression *expression = &program->expressions.items[e];
        heights[e] = expression->kind == EXPRESSION_OPERATION;
        for (uint32_t i = 0; heights[e] > 0 && i < expression->count; i++) {
            ExpressionId operand = program->operands.items[expression->first + i];
            assert(operand < e);
            heights[e] = MAX(heights[e], heights[operand] + 1);
        }
    }
}

static Status find_components(Decomposer *decomposer, size_t cost_count) {
    Memory *memory = decomposer->context->memory;
    Components *components = decomposer->components;
    const GroundProgram *program = components->program;
    size_t longest = MAX(program->atom_count, program->rules.count);
    longest = MAX(longest, MAX(program->applications.count, program->preferences.count));
    longest = MAX(longest, MAX(program->hints.count, cost_count));
    TRY(roots_find(decomposer->context, program, &decomposer->roots));
    decomposer->numbers = memory_allocate_zeroed(memory, program->atom_count + 1, sizeof(uint32_t));
    decomposer->owners = memory_allocate(memory, longest, sizeof(uint32_t));
    components->local_atoms = memory_allocate(memory, program->atom_count, sizeof(Atom));
    components->heights = memory_allocate(memory, program->expressions.count, sizeof(uint32_t));
    TRY_ALLOCATE(decomposer->numbers && decomposer->owners && components->local_atoms &&
                 components->heights);
    measure_heights(program, components->heights);
    for (size_t r = 0; r < program->rules.count && !components->has_restoring_rules; r++) {
        components->has_restoring_rules = program->rules.items[r].kind == HEAD_RESTORING;
    }
    TRY(number_components(decomposer));
    TRY(group_all(decomposer, cost_count));
    return list_priorities(decomposer, cost_count);
}

Status components_build(Context *context, const GroundProgram *program, bool with_costs,
                        Components *components) {
    *components = (Components){.program = program};
    Decomposer decomposer = {context, components, .sorted = {.memory = context->memory}};
    Status status = find_components(&decomposer, with_costs ? program->costs.count : 0);
    roots_free(context->memory, &decomposer.roots);
    memory_free(context->memory, decomposer.numbers);
    memory_free(context->memory, decomposer.owners);
    keyed_free(&decomposer.sorted);
    return status;
}

void components_free(Memory *memory, Components *components) {
    PlacesByComponent *lists[] = {&components->atoms, &components->applications,
                                  &components->rules, &components->preferences,
                                  &components->costs, &components->hints};
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++) {
        memory_free(memory, lists[i]->starts);
        memory_free(memory, lists[i]->places);
    }
    memory_free(memory, components->local_atoms);
    memory_free(memory, components->heights);
    VECTOR_FREE(memory, &components->priorities);
}

size_t components_level(const Components *components, int64_t priority) {
    size_t low = 0;
    for (size_t high = components->priorities.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (components->priorities.items[middle] > priority) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    assert(low < components->priorities.count && components->priorities.items[low] == priority);
    return low;
}
