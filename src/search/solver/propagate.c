/* Unit propagation with two watched literals, then the propagators, until nothing changes. */
#include "search/solver/clauses.h"

static inline bool propagate_binaries(Engine *engine, Lit literal, const Watches *watches) {
    Antecedent reason = {REASON_BINARY, lit_not(literal)};
    const Lit *implied = watches->implied.items;
    for (uint32_t i = 0, count = watches->implied.count; i < count; i++) {
        if (!engine_is_true(engine, implied[i]) && !engine_imply(engine, implied[i], reason)) {
            return false;
        }
    }
    return true;
}

/* The place of an unwatched literal that is not false, or 0. Going round from where the last
 * search ended keeps a long clause from costing its length squared on one branch. */
static inline uint32_t find_replacement(LongClause *clause, const int8_t *values) {
    for (uint32_t i = clause->resume; i < clause->count; i++) {
        if (values[clause->literals[i]] >= 0) {
            return clause->resume = i;
        }
    }
    for (uint32_t i = 2; i < clause->resume; i++) {
        if (values[clause->literals[i]] >= 0) {
            return clause->resume = i;
        }
    }
    return 0;
}

static inline bool propagate_clauses(Engine *engine, Lit literal, Watches *watches) {
    if (watches->clauses.count == 0) {
        return true;
    }
    const int8_t *values = engine->values.items;
    uint32_t *arena = engine->arena.items;
    Lit falsified = lit_not(literal);
    ClauseWatch *kept = watches->clauses.items;
    const ClauseWatch *next = kept;
    const ClauseWatch *end = next + watches->clauses.count;
    bool consistent = true;
    while (next != end) {
        ClauseWatch watch = *kept++ = *next++;
        if (values[watch.blocker] > 0) {
            continue;
        }
        LongClause *clause = (LongClause *)(arena + watch.clause);
        Lit other = clause->literals[0] ^ clause->literals[1] ^ falsified;
        if (values[other] > 0) {
            kept[-1].blocker = other;
            continue;
        }
        uint32_t place = find_replacement(clause, values);
        if (place != 0 && values[clause->literals[place]] > 0) {
            kept[-1].blocker = clause->literals[place];
            continue;
        }
        clause->literals[0] = other;
        clause->literals[1] = falsified;
        if (place != 0) {
            clause->literals[1] = clause->literals[place];
            clause->literals[place] = falsified;
            clause_watch(engine, clause->literals[1], (ClauseWatch){other, watch.clause});
            kept--;
        } else if (!engine_imply(engine, other, (Antecedent){REASON_CLAUSE, watch.clause})) {
            clause_note_use(engine, clause);
            consistent = false;
            break;
        }
    }
    while (next != end) {
        *kept++ = *next++;
    }
    watches->clauses.count = (uint32_t)(kept - watches->clauses.items);
    return consistent;
}

static inline bool notify_propagators(Engine *engine, const Watches *watches) {
    for (uint32_t i = 0; i < watches->propagators.count; i++) {
        PropagatorWatch watch = watches->propagators.items[i];
        Propagator *propagator = engine->propagators.items[watch.propagator];
        if (!propagator->kind->notify(engine, propagator, watch.data)) {
            return false;
        }
    }
    return true;
}

static bool propagate_units(Engine *engine) {
    uint32_t start = engine->propagated;
    bool consistent = true;
    while (consistent && engine->propagated < engine->trail.count) {
        Lit literal = engine->trail.items[engine->propagated++];
        Watches *watches = &engine->watches.items[literal];
        consistent = propagate_binaries(engine, literal, watches) &&
                     propagate_clauses(engine, literal, watches) &&
                     notify_propagators(engine, watches);
    }
    engine_work(engine, engine->propagated - start + 1);
    return consistent;
}

bool engine_propagate(Engine *engine) {
    while (propagate_units(engine)) {
        Propagator *next = engine->inspector;
        if (engine->agenda_done < engine->agenda.count) {
            next = engine->agenda.items[engine->agenda_done++];
            next->scheduled = false;
        } else {
            engine->agenda.count = engine->agenda_done = 0;
        }
        if (next && !next->kind->settle(engine, next)) {
            return false;
        }
        if (next == engine->inspector && engine->propagated == engine->trail.count) {
            return true;
        }
    }
    return false;
}
