/* What the files that copy a component share. */
#pragma once

#include <assert.h>

#include "search/decompose/keyed.h"
#include "search/decompose/piece.h"

/* The expressions, comparisons or aggregates that the component uses. */
typedef struct {
    uint32_t *numbers;     /* by number in the whole program: one more than the local one, or 0 */
    VECTOR(uint32_t) used; /* those whose entry is not 0 */
} Renumbering;

struct PieceCopier {
    Context *context;
    const Components *components;
    const GroundProgram *whole;
    GroundProgram *local;
    uint32_t component;
    Renumbering expressions, comparisons, aggregates;
    GroundProgram unordered; /* parts with local numbers, before they are put in order */
    VECTOR(Value) names;     /* in term order */
    KeyedList order, inner_order;
};

static inline Atom copier_atom(const PieceCopier *copier, Atom atom) {
    return atom == GROUND_NONE ? GROUND_NONE : copier->components->local_atoms[atom];
}

static inline uint32_t renumbered(const Renumbering *renumbering, uint32_t number) {
    assert(renumbering->numbers[number] != 0);
    return renumbering->numbers[number] - 1;
}

/* A total order that is the same on every run, also for VALUE_UNDEFINED. */
int copier_compare_values(const PieceCopier *copier, Value left, Value right);

/* All applications without candidates become one. */
MUST_CHECK Status copier_application(PieceCopier *copier, ApplicationId id, ApplicationId *local);

/* The parts of a copy, in their order. */
MUST_CHECK Status copy_applications(PieceCopier *copier);
MUST_CHECK Status collect_terms(PieceCopier *copier);
MUST_CHECK Status copy_expressions(PieceCopier *copier);
MUST_CHECK Status copy_comparisons(PieceCopier *copier);
MUST_CHECK Status copy_aggregates(PieceCopier *copier);
MUST_CHECK Status copy_preferences(PieceCopier *copier);
MUST_CHECK Status copy_rules(PieceCopier *copier, Piece *piece);
MUST_CHECK Status copy_costs(PieceCopier *copier);
MUST_CHECK Status copy_hints(PieceCopier *copier);

/* The local form of a cr-rule's name. */
Value copier_name(const PieceCopier *copier, Value name);
