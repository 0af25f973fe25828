#include "search/decompose/components.h"

#include "search/decompose/connect.h"
#include "search/decompose/keyed.h"

/* Small components come first, so that a contradiction in one is found before a long search. */
enum { MOST_ATOMS_WHEN_SMALL = 256 };

typedef struct {
    Context *context;
    Components *split;
    Roots roots;
    uint32_t *numbers; /* each root's component, or GROUND_NONE */
    uint32_t *owners;  /* the component of each entry of the list being grouped */
    KeyedList sorted;
} Splitter;

/* Leaves in `numbers` one more than the size of each root that is a component, and else zero. */
static void measure_components(Splitter *splitter) {
    const GroundProgram *program = splitter->split->program;
    uint32_t *sizes = splitter->numbers;
    for (size_t r = 0; r < program->rules.count; r++) {
        sizes[splitter->roots.rule_roots[r]] = 1;
    }
    for (size_t i = 0; i < program->preferences.count; i++) {
        sizes[splitter->roots.preference_roots[i]] = 1;
    }
    for (Atom atom = 0; atom < program->atom_count; atom++) {
        uint32_t *size = &sizes[splitter->roots.atom_roots[atom]];
        splitter->split->local_atoms[atom] = *size - 1;
        *size += *size > 0;
    }
}

static Status number_components(Splitter *splitter) {
    Components *split = splitter->split;
    KeyedList *large = &splitter->sorted;
    measure_components(splitter);
    for (Atom root = 0; root <= split->program->atom_count; root++) {
        uint32_t size = splitter->numbers[root];
        if (size > MOST_ATOMS_WHEN_SMALL) {
            TRY(VECTOR_PUSH(large->memory, &large->entries, (KeyedItem){size, root}));
        } else {
            splitter->numbers[root] = size > 0 ? split->count++ : GROUND_NONE;
        }
    }
    split->small_count = split->count;
    TRY(keyed_sort(large, NULL, NULL));
    for (size_t i = 0; i < large->entries.count; i++) {
        splitter->numbers[large->entries.items[i].item] = split->count++;
    }
    return STATUS_OK;
}

/* A counting sort of the first `count` of `owners`. */
static Status group(Splitter *splitter, size_t count, PlacesByComponent *grouping) {
    if (count == 0) {
        return STATUS_OK;
    }
    TRY(context_poll(splitter->context));
    Memory *memory = splitter->context->memory;
    const uint32_t *owners = splitter->owners;
    uint32_t component_count = splitter->split->count;
    TRY_ALLOCATE(grouping->places = memory_allocate(memory, count, sizeof(uint32_t)));
    uint32_t *starts = memory_allocate_zeroed(memory, component_count + 2, sizeof *starts);
    TRY_ALLOCATE(grouping->starts = starts);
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
            grouping->places[starts[owners[i] + 1]++] = (uint32_t)i;
        }
    }
    return STATUS_OK;
}

static Status group_by_root(Splitter *splitter, const Atom *roots, size_t count,
                            PlacesByComponent *grouping) {
    for (size_t i = 0; i < count; i++) {
        splitter->owners[i] = splitter->numbers[roots[i]];
    }
    return group(splitter, count, grouping);
}

static uint32_t owner_of(const Splitter *splitter, Atom atom) {
    return atom == GROUND_NONE ? GROUND_NONE : splitter->numbers[splitter->roots.atom_roots[atom]];
}

static Status group_all(Splitter *splitter, size_t cost_count) {
    Components *split = splitter->split;
    const GroundProgram *program = split->program;
    const Roots *roots = &splitter->roots;
    TRY(group_by_root(splitter, roots->atom_roots, program->atom_count, &split->atoms));
    TRY(group_by_root(splitter, roots->rule_roots, program->rules.count, &split->rules));
    TRY(group_by_root(splitter, roots->preference_roots, program->preferences.count,
                      &split->preferences));
    for (size_t i = 0; i < program->applications.count; i++) {
        const Application *application = &program->applications.items[i];
        splitter->owners[i] =
            owner_of(splitter, application->count > 0 ? application->first_atom : GROUND_NONE);
    }
    TRY(group(splitter, program->applications.count, &split->applications));
    for (size_t i = 0; i < cost_count; i++) {
        splitter->owners[i] = owner_of(splitter, program->costs.items[i].atom);
    }
    TRY(group(splitter, cost_count, &split->costs));
    for (size_t i = 0; i < program->hints.count; i++) {
        splitter->owners[i] = owner_of(splitter, program->hints.items[i].atom);
    }
    return group(splitter, program->hints.count, &split->hints);
}

static Status list_priorities(Splitter *splitter, size_t cost_count) {
    Components *split = splitter->split;
    const Cost *costs = split->program->costs.items;
    KeyedList *sorted = &splitter->sorted;
    TRY(keyed_reset(sorted, cost_count));
    for (uint32_t i = 0; i < cost_count; i++) {
        sorted->entries.items[i] =
            (KeyedItem){(uint64_t)INT64_MAX - (uint64_t)costs[i].priority, i};
    }
    TRY(keyed_sort(sorted, NULL, NULL));
    for (size_t i = 0; i < cost_count; i++) {
        const KeyedItem *entry = &sorted->entries.items[i];
        if (i == 0 || entry[-1].key != entry->key) {
            TRY(VECTOR_PUSH(sorted->memory, &split->priorities, costs[entry->item].priority));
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
            heights[e] = MAX(heights[e], heights[operand] + 1);
        }
    }
}

static Status find_components(Splitter *splitter, size_t cost_count) {
    Memory *memory = splitter->context->memory;
    Components *split = splitter->split;
    const GroundProgram *program = split->program;
    size_t longest = MAX(program->atom_count, program->rules.count);
    longest = MAX(longest, MAX(program->applications.count, program->preferences.count));
    longest = MAX(longest, MAX(program->hints.count, cost_count));
    TRY(roots_find(splitter->context, program, &splitter->roots));
    splitter->numbers = memory_allocate_zeroed(memory, program->atom_count + 1, sizeof(uint32_t));
    splitter->owners = memory_allocate(memory, longest, sizeof(uint32_t));
    split->local_atoms = memory_allocate(memory, program->atom_count, sizeof(Atom));
    split->heights = memory_allocate(memory, program->expressions.count, sizeof(uint32_t));
    TRY_ALLOCATE(splitter->numbers && splitter->owners && split->local_atoms && split->heights);
    measure_heights(program, split->heights);
    for (size_t r = 0; r < program->rules.count && !split->has_restoring_rules; r++) {
        split->has_restoring_rules = program->rules.items[r].kind == HEAD_RESTORING;
    }
    TRY(number_components(splitter));
    TRY(group_all(splitter, cost_count));
    return list_priorities(splitter, cost_count);
}

Status components_build(Context *context, const GroundProgram *program, bool with_costs,
                        Components *split) {
    *split = (Components){.program = program};
    Splitter splitter = {context, split, .sorted = {.memory = context->memory}};
    Status status = find_components(&splitter, with_costs ? program->costs.count : 0);
    roots_free(context->memory, &splitter.roots);
    memory_free(context->memory, splitter.numbers);
    memory_free(context->memory, splitter.owners);
    keyed_free(&splitter.sorted);
    return status;
}

void components_free(Memory *memory, Components *split) {
    PlacesByComponent *groupings[] = {&split->atoms,       &split->applications, &split->rules,
                                      &split->preferences, &split->costs,        &split->hints};
    for (size_t i = 0; i < G_N_ELEMENTS(groupings); i++) {
        memory_free(memory, groupings[i]->starts);
        memory_free(memory, groupings[i]->places);
    }
    memory_free(memory, split->local_atoms);
    memory_free(memory, split->heights);
    VECTOR_FREE(memory, &split->priorities);
}

size_t components_level(const Components *split, int64_t priority) {
    size_t low = 0;
    for (size_t high = split->priorities.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (split->priorities.items[middle] > priority) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}
