/* The independent components of a ground program. */
#pragma once

#include "ground/ground.h"

/* Places in one of the program's lists, by component and ascending within each. */
typedef struct {
    uint32_t *starts; /* NULL when there are no places at all */
    uint32_t *places;
} PlacesByComponent;

typedef struct {
    const uint32_t *places;
    uint32_t count;
} ComponentPlaces;

static inline ComponentPlaces component_places(const PlacesByComponent *list, uint32_t component) {
    if (!list->starts) {
        return (ComponentPlaces){0};
    }
    uint32_t start = list->starts[component];
    return (ComponentPlaces){list->places + start, list->starts[component + 1] - start};
}

/* Components are numbered by their atoms alone: the small ones by first atom, then the large ones
 * by size. Atoms that no rule connects to are in none, and false. */
typedef struct {
    const GroundProgram *program;
    uint32_t count;
    uint32_t small_count;
    PlacesByComponent atoms, applications, rules, preferences, costs, hints;
    Atom *local_atoms;          /* each atom's place in its component */
    uint32_t *heights;          /* of each expression: 0 without operands */
    VECTOR(int64_t) priorities; /* the distinct ones, highest first */
    bool has_restoring_rules;
} Components;

/* Without `with_costs` the program is taken to have none. Free them also on failure. */
MUST_CHECK Status components_build(Context *context, const GroundProgram *program, bool with_costs,
                                   Components *components);
void components_free(Memory *memory, Components *components);

/* The place of a cost's priority in `priorities`. */
size_t components_level(const Components *components, int64_t priority);
