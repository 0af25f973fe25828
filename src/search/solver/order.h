/* Which variable to decide next, and how: activities in a heap, and saved phases. */
#pragma once

#include "search/solver/engine.h"

/* Heap places of variables that are not in it. A plain one has had no activity or tier yet. In a
 * large problem most stay so, and a scan finds them for much less than the heap would. */
#define ORDER_ABSENT UINT32_MAX
#define ORDER_PLAIN (UINT32_MAX - 1)

static inline PhaseHints *order_phase_hints(const Engine *engine, Lit literal) {
    return &engine->order.phase_hints.items[lit_variable(literal)];
}

void order_add_variable(Engine *engine);
void order_insert(Engine *engine, SolverVariable variable);

/* The true `literal` is being unassigned. */
static inline void order_release(Engine *engine, Lit literal) {
    order_phase_hints(engine, literal)->saved = literal & 1;
    uint32_t place = engine->order.scores.items[lit_variable(literal)].heap_place;
    if (place == ORDER_ABSENT) {
        order_insert(engine, lit_variable(literal));
    } else if (place == ORDER_PLAIN) {
        engine->order.next_plain = MIN(engine->order.next_plain, lit_variable(literal));
    }
}

/* Tries `literal` before its negation, until the search saves another phase. */
void order_suggest(Engine *engine, Lit literal);

/* Adds `amount` times the present increment to the activity. */
void order_bump(Engine *engine, SolverVariable variable, double amount);

/* Makes all activities so far count for `decay` times as much. */
void order_decay(Engine *engine, double decay);

/* Call after changing the variable's requested phase or hinted tier. */
void order_update_tier(Engine *engine, SolverVariable variable);

bool order_precedes(const Engine *engine, SolverVariable first, SolverVariable second);

/* The literal to decide. Some variable must be open. */
Lit order_next(Engine *engine);

typedef LIST(uint8_t) Phases;

/* For a search that must leave the saved phases as they are. Restoring releases the copy. */
Phases order_copy_phases(Engine *engine);
void order_restore_phases(Engine *engine, Phases *phases);

/* At a conflict: remembers the phases below its level, if no longer trail has been seen. */
void order_update_target(Engine *engine);
void order_forget_target(Engine *engine);
