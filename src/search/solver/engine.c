#include "search/solver/engine.h"

#include <string.h>

#include "search/solver/clauses.h"
#include "search/solver/order.h"

enum { WORK_BETWEEN_POLLS = 1 << 14, MOST_VARIABLES = 1 << 30 };

void engine_start(Engine *engine, Pool *pool, Context *context, SolverStatistics *statistics) {
    *engine = (Engine){
        .pool = pool,
        .context = context,
        .statistics = statistics,
        .first_learned = UINT32_MAX,
        .order.increment = 1,
        .schedule.poll = WORK_BETWEEN_POLLS,
    };
    LIST_PUSH(pool, &engine->levels, (Level){0});
    engine_assign(engine, engine_add_variable(engine), (Antecedent){REASON_DECISION, 0});
}

void engine_poll(Engine *engine) {
    engine->schedule.poll = engine->schedule.work + WORK_BETWEEN_POLLS;
    if (context_poll(engine->context) != STATUS_OK) {
        pool_escape(engine->pool);
    }
}

Lit engine_add_variable(Engine *engine) {
    Pool *pool = engine->pool;
    SolverVariable variable = engine->assignments.count;
    if (variable == MOST_VARIABLES) {
        pool_escape(pool);
    }
    for (unsigned sign = 0; sign < 2; sign++) {
        LIST_PUSH(pool, &engine->values, 0);
        LIST_PUSH(pool, &engine->watches, (Watches){0});
    }
    LIST_PUSH(pool, &engine->assignments, (Assignment){0});
    LIST_PUSH(pool, &engine->marks, 0);
    LIST_RESERVE(pool, &engine->trail, variable + 1);
    order_add_variable(engine);
    return lit_of(variable);
}

void *engine_add_propagator(Engine *engine, const PropagatorKind *kind, size_t size) {
    Propagator *propagator = pool_allocate(engine->pool, 1, size);
    *propagator = (Propagator){.kind = kind, .number = engine->propagators.count};
    LIST_PUSH(engine->pool, &engine->propagators, propagator);
    return propagator;
}

void engine_watch(Engine *engine, Lit literal, const Propagator *propagator, uint32_t data) {
    LIST_PUSH(engine->pool, &engine->watches.items[literal].propagators,
              (PropagatorWatch){propagator->number, data});
}

void engine_unwatch(Engine *engine, Lit literal, const Propagator *propagator) {
    Watches *watches = &engine->watches.items[literal];
    uint32_t kept = 0;
    for (uint32_t i = 0; i < watches->propagators.count; i++) {
        watches->propagators.items[kept] = watches->propagators.items[i];
        kept += watches->propagators.items[i].propagator != propagator->number;
    }
    watches->propagators.count = kept;
}

bool engine_wake(Engine *engine, Propagator *propagator, uint32_t data) {
    (void)data;
    engine_schedule(engine, propagator);
    return true;
}

Antecedent engine_store_reason(Engine *engine) {
    Antecedent reason = {REASON_STORED, engine->stored.count};
    LIST_PUSH(engine->pool, &engine->stored, engine->explanation.count);
    for (uint32_t i = 0; i < engine->explanation.count; i++) {
        LIST_PUSH(engine->pool, &engine->stored, engine->explanation.items[i]);
    }
    engine->explanation.count = 0;
    return reason;
}

LitSpan engine_explain(Engine *engine, const Antecedent *reason, uint32_t position) {
    switch (reason->kind) {
    case REASON_DECISION:
        return (LitSpan){NULL, 0};
    case REASON_BINARY:
        return (LitSpan){&reason->data, 1};
    case REASON_CLAUSE: {
        const LongClause *clause = clause_at(engine, reason->data);
        return (LitSpan){clause->literals + 1, clause->count - 1};
    }
    case REASON_STORED:
        return (LitSpan){engine->stored.items + reason->data + 1,
                         engine->stored.items[reason->data]};
    default: {
        assert(reason->kind - REASON_PROPAGATOR < engine->propagators.count);
        Propagator *propagator = engine->propagators.items[reason->kind - REASON_PROPAGATOR];
        uint32_t start = engine->explanation.count;
        LIST_RESERVE(engine->pool, &engine->explanation, start + 1);
        propagator->kind->explain(engine, propagator, reason->data, position);
        return (LitSpan){engine->explanation.items + start, engine->explanation.count - start};
    }
    }
}

bool engine_fail(Engine *engine, Lit literal, Antecedent reason) {
    assert(engine_is_false(engine, literal));
    LitSpan others = engine_explain(engine, &reason, engine->trail.count);
    LIST_RESERVE(engine->pool, &engine->conflict, others.count + 1);
    engine->conflict.items[0] = literal;
    for (uint32_t i = 0; i < others.count; i++) {
        engine->conflict.items[i + 1] = others.items[i];
    }
    engine->conflict.count = others.count + 1;
    engine->explanation.count = 0;
    return false;
}

void engine_decide(Engine *engine, Lit literal) {
    assert(!engine_is_false(engine, literal));
    if (engine->level + 1 == engine->levels.count) {
        LIST_PUSH(engine->pool, &engine->levels, (Level){0});
    }
    engine->levels.items[++engine->level] = (Level){
        .trail = engine->trail.count, .undo = engine->undo.count, .stored = engine->stored.count};
    if (engine_is_open(engine, literal)) {
        engine_assign(engine, literal, (Antecedent){REASON_DECISION, 0});
    }
}

void engine_backtrack(Engine *engine, uint32_t level) {
    if (level >= engine->level) {
        return;
    }
    Level start = engine->levels.items[level + 1];
    while (engine->undo.count > start.undo) {
        Propagator *propagator = LIST_POP(&engine->undo);
        propagator->kind->undo(engine, propagator);
    }
    for (uint32_t i = engine->trail.count; i-- > start.trail;) {
        Lit literal = engine->trail.items[i];
        memset(&engine->values.items[literal & ~1U], 0, 2);
        order_release(engine, literal);
    }
    while (engine->agenda.count > 0) {
        LIST_POP(&engine->agenda)->scheduled = false;
    }
    engine->agenda_done = 0;
    engine->trail.count = engine->propagated = start.trail;
    engine->stored.count = start.stored;
    engine->level = level;
    if (engine->inspector) {
        engine->inspector->kind->undo(engine, engine->inspector);
    }
}
