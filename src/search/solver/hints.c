#include "search/solver/hints.h"

#include "search/solver/order.h"

typedef enum { ASPECT_SIGN, ASPECT_LEVEL, ASPECT_FACTOR, ASPECT_INIT, ASPECT_COUNT } Aspect;

/* Of the effects on one aspect of a variable, the latest of the highest priority counts. */
typedef struct {
    Lit literal;
    Aspect aspect;
    int32_t bias, priority;
} Effect;

typedef struct {
    Propagator base;
    LIST(Effect) effects;
    const Effect **active;        /* for each variable and aspect; NULL for none */
    LIST(const Effect *) history; /* pairs: an effect, and the one that it replaced */
} Hints;

static const Effect **active_slot(const Hints *hints, const Effect *effect) {
    return &hints->active[(size_t)lit_variable(effect->literal) * ASPECT_COUNT + effect->aspect];
}

/* Puts `next`, which may be NULL, in force for the variable and aspect of `changed`. */
static void activate(Engine *engine, const Hints *hints, const Effect *changed,
                     const Effect *next) {
    const Effect *previous = *active_slot(hints, changed);
    *active_slot(hints, changed) = next;
    PhaseHints *phases = order_phase_hints(engine, changed->literal);
    int32_t bias = next ? next->bias : 0;
    switch (changed->aspect) {
    case ASPECT_SIGN:
        phases->hinted = bias == 0 ? POLARITY_NONE : (next->literal & 1) ^ (bias < 0);
        break;
    case ASPECT_LEVEL:
        phases->hinted_tier = bias;
        order_update_tier(engine, lit_variable(changed->literal));
        break;
    case ASPECT_FACTOR:
        phases->factor = next ? (float)bias : 1;
        break;
    case ASPECT_INIT:
    case ASPECT_COUNT:
        if (engine->level == 0) {
            order_bump(engine, lit_variable(changed->literal),
                       (double)bias - (previous ? previous->bias : 0));
        }
    }
}

static bool hints_notify(Engine *engine, Propagator *self, uint32_t number) {
    Hints *hints = (Hints *)self;
    const Effect *effect = &hints->effects.items[number];
    const Effect *previous = *active_slot(hints, effect);
    if (!previous || effect->priority >= previous->priority) {
        LIST_PUSH(engine->pool, &hints->history, effect);
        LIST_PUSH(engine->pool, &hints->history, previous);
        engine_record_undo(engine, self);
        activate(engine, hints, effect, effect);
    }
    return true;
}

static void hints_undo(Engine *engine, Propagator *self) {
    Hints *hints = (Hints *)self;
    const Effect *previous = LIST_POP(&hints->history);
    activate(engine, hints, LIST_POP(&hints->history), previous);
}

static const PropagatorKind HINTS = {.notify = hints_notify, .undo = hints_undo};

static void add_effect(Engine *engine, Hints *hints, Lit condition, Effect effect) {
    engine_watch(engine, condition, &hints->base, hints->effects.count);
    LIST_PUSH(engine->pool, &hints->effects, effect);
}

void hints_add(Engine *engine, const GroundProgram *program, const Lit *atoms) {
    static const Aspect ASPECTS[] = {
        [MODIFIER_SIGN] = ASPECT_SIGN,  [MODIFIER_LEVEL] = ASPECT_LEVEL,
        [MODIFIER_TRUE] = ASPECT_LEVEL, [MODIFIER_FALSE] = ASPECT_LEVEL,
        [MODIFIER_INIT] = ASPECT_INIT,  [MODIFIER_FACTOR] = ASPECT_FACTOR,
    };
    if (program->hints.count == 0) {
        return;
    }
    Hints *hints = engine_add_propagator(engine, &HINTS, sizeof(Hints));
    hints->active = (const Effect **)pool_allocate(
        engine->pool, (size_t)engine->assignments.count * ASPECT_COUNT, sizeof(Effect *));
    for (size_t i = 0; i < program->hints.count; i++) {
        const Hint *hint = &program->hints.items[i];
        Lit literal = atoms[hint->atom];
        Lit condition = hint->condition == GROUND_NONE ? LIT_TRUE : atoms[hint->condition];
        add_effect(engine, hints, condition,
                   (Effect){literal, ASPECTS[hint->modifier], hint->bias, hint->priority});
        if (hint->modifier == MODIFIER_TRUE || hint->modifier == MODIFIER_FALSE) {
            int32_t sign = hint->modifier == MODIFIER_TRUE ? 1 : -1;
            add_effect(engine, hints, condition,
                       (Effect){literal, ASPECT_SIGN, sign, hint->priority});
        }
    }
}
