#include "search/solver/order.h"

static const double ACTIVITY_LIMIT = 1e100;

static inline bool precedes(const Score *scores, SolverVariable first, SolverVariable second) {
    if (scores[first].tier != scores[second].tier) {
        return scores[first].tier > scores[second].tier;
    }
    return scores[first].activity > scores[second].activity ||
           (scores[first].activity == scores[second].activity && first < second);
}

bool order_precedes(const Engine *engine, SolverVariable first, SolverVariable second) {
    return precedes(engine->order.scores.items, first, second);
}

static inline void put(DecisionOrder *order, uint32_t place, SolverVariable variable) {
    order->heap.items[place] = variable;
    order->scores.items[variable].heap_place = place;
}

static void sift_up(DecisionOrder *order, uint32_t place, SolverVariable variable) {
    while (place > 0) {
        uint32_t parent = (place - 1) / 2;
        if (!precedes(order->scores.items, variable, order->heap.items[parent])) {
            break;
        }
        put(order, place, order->heap.items[parent]);
        place = parent;
    }
    put(order, place, variable);
}

static void sift_down(DecisionOrder *order, uint32_t place, SolverVariable variable) {
    const uint32_t *heap = order->heap.items;
    for (uint32_t child = 2 * place + 1; child < order->heap.count; child = 2 * place + 1) {
        if (child + 1 < order->heap.count) {
            child += precedes(order->scores.items, heap[child + 1], heap[child]);
        }
        if (!precedes(order->scores.items, heap[child], variable)) {
            break;
        }
        put(order, place, heap[child]);
        place = child;
    }
    put(order, place, variable);
}

void order_insert(Engine *engine, SolverVariable variable) {
    sift_up(&engine->order, engine->order.heap.count++, variable);
}

void order_add_variable(Engine *engine) {
    DecisionOrder *order = &engine->order;
    LIST_PUSH(engine->pool, &order->scores, (Score){.heap_place = ORDER_PLAIN});
    LIST_PUSH(
        engine->pool, &order->phase_hints,
        (PhaseHints){POLARITY_NONE, POLARITY_NONE, POLARITY_NONE, POLARITY_NEGATIVE, .factor = 1});
    LIST_RESERVE(engine->pool, &order->heap, order->scores.count);
}

void order_suggest(Engine *engine, Lit literal) {
    PhaseHints *phases = order_phase_hints(engine, literal);
    phases->saved = literal & 1;
    phases->target = POLARITY_NONE;
}

void order_bump(Engine *engine, SolverVariable variable, double amount) {
    DecisionOrder *order = &engine->order;
    Score *score = &order->scores.items[variable];
    double gain = amount * order->increment * order->phase_hints.items[variable].factor;
    score->activity += gain;
    if (score->heap_place == ORDER_PLAIN) {
        order_insert(engine, variable);
    } else if (score->heap_place != ORDER_ABSENT) {
        (gain >= 0 ? sift_up : sift_down)(order, score->heap_place, variable);
    }
}

void order_decay(Engine *engine, double decay) {
    DecisionOrder *order = &engine->order;
    order->increment /= decay;
    if (order->increment < ACTIVITY_LIMIT) {
        return;
    }
    for (SolverVariable variable = 0; variable < order->scores.count; variable++) {
        order->scores.items[variable].activity /= ACTIVITY_LIMIT;
    }
    order->increment /= ACTIVITY_LIMIT;
}

void order_update_tier(Engine *engine, SolverVariable variable) {
    DecisionOrder *order = &engine->order;
    const PhaseHints *phases = &order->phase_hints.items[variable];
    Score *score = &order->scores.items[variable];
    score->tier =
        phases->requested != POLARITY_NONE ? INT32_MAX : MIN(phases->hinted_tier, INT32_MAX - 1);
    if (score->heap_place == ORDER_PLAIN) {
        order_insert(engine, variable);
    } else if (score->heap_place != ORDER_ABSENT) {
        sift_up(order, score->heap_place, variable);
        sift_down(order, score->heap_place, variable);
    }
}

static Polarity choose_phase(const Engine *engine, const PhaseHints *phases) {
    if (phases->requested != POLARITY_NONE) {
        return phases->requested;
    }
    if (phases->hinted != POLARITY_NONE) {
        return phases->hinted;
    }
    if (engine->schedule.stable && phases->target != POLARITY_NONE) {
        return phases->target;
    }
    return phases->saved;
}

/* These give the best open variable of their kind, or 0 if there is none. */
static SolverVariable best_in_heap(Engine *engine) {
    DecisionOrder *order = &engine->order;
    while (order->heap.count > 0 && !engine_is_open(engine, lit_of(order->heap.items[0]))) {
        SolverVariable first = order->heap.items[0];
        SolverVariable last = LIST_POP(&order->heap);
        sift_down(order, 0, last);
        order->scores.items[first].heap_place = ORDER_ABSENT;
    }
    return order->heap.count > 0 ? order->heap.items[0] : 0;
}

static SolverVariable best_plain(Engine *engine) {
    DecisionOrder *order = &engine->order;
    SolverVariable variable = order->next_plain;
    while (variable < order->scores.count &&
           !(engine_is_open(engine, lit_of(variable)) &&
             order->scores.items[variable].heap_place == ORDER_PLAIN)) {
        variable++;
    }
    order->next_plain = variable;
    return variable < order->scores.count ? variable : 0;
}

Lit order_next(Engine *engine) {
    const Score *scores = engine->order.scores.items;
    SolverVariable best = best_in_heap(engine);
    if (best == 0 || scores[best].tier < 0 ||
        (scores[best].tier == 0 && scores[best].activity <= 0)) {
        SolverVariable plain = best_plain(engine);
        best = plain != 0 && (best == 0 || precedes(scores, plain, best)) ? plain : best;
    }
    return lit_of(best) + choose_phase(engine, &engine->order.phase_hints.items[best]);
}

Phases order_copy_phases(Engine *engine) {
    Phases phases = {0};
    for (SolverVariable variable = 0; variable < engine->order.phase_hints.count; variable++) {
        LIST_PUSH(engine->pool, &phases, engine->order.phase_hints.items[variable].saved);
    }
    return phases;
}

void order_restore_phases(Engine *engine, Phases *phases) {
    for (SolverVariable variable = 0; variable < phases->count; variable++) {
        engine->order.phase_hints.items[variable].saved = phases->items[variable];
    }
    LIST_RELEASE(engine->pool, phases);
}

void order_update_target(Engine *engine) {
    uint32_t size = engine->levels.items[engine->level].trail;
    if (size <= engine->order.target_size) {
        return;
    }
    engine->order.target_size = size;
    for (uint32_t i = 0; i < size; i++) {
        order_phase_hints(engine, engine->trail.items[i])->target = engine->trail.items[i] & 1;
    }
}

void order_forget_target(Engine *engine) {
    engine->order.target_size = 0;
    for (SolverVariable variable = 0; variable < engine->order.phase_hints.count; variable++) {
        engine->order.phase_hints.items[variable].target = POLARITY_NONE;
    }
}
