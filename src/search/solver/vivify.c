#include "search/solver/vivify.h"

#include "search/solver/clauses.h"
#include "search/solver/order.h"

enum { LONGEST_VIVIFIED = 100 };

/* Active variables first: they are the likeliest to conflict, and many clauses start alike. */
static void copy_in_order(Engine *engine, const LongClause *clause, Lits *literals) {
    LIST_RESERVE(engine->pool, literals, clause->count);
    for (literals->count = 0; literals->count < clause->count; literals->count++) {
        Lit literal = clause->literals[literals->count];
        uint32_t place = literals->count;
        for (; place > 0 && order_precedes(engine, lit_variable(literal),
                                           lit_variable(literals->items[place - 1]));
             place--) {
            literals->items[place] = literals->items[place - 1];
        }
        literals->items[place] = literal;
    }
}

/* Denies one literal after another. Fills `denied` with true literals that cannot all hold, and
 * whose negations are of the clause. */
static void probe(Engine *engine, const Lits *literals, Lits *denied) {
    uint32_t next = 0;
    while (next < MIN(engine->level, literals->count) &&
           engine_decision(engine, next + 1) == lit_not(literals->items[next])) {
        next++;
    }
    engine_backtrack(engine, next);
    denied->count = 0;
    for (; next < literals->count; next++) {
        Lit literal = literals->items[next];
        if (engine_is_true(engine, literal)) {
            LIST_PUSH(engine->pool, denied, lit_not(literal));
            engine_trace(engine, (LitSpan){&literal, 1}, denied);
            return;
        }
        if (engine_is_false(engine, literal)) {
            continue;
        }
        engine_decide(engine, lit_not(literal));
        if (!engine_propagate(engine)) {
            engine_trace(engine, (LitSpan){engine->conflict.items, engine->conflict.count}, denied);
            engine_backtrack(engine, engine->level - 1);
            return;
        }
    }
    engine_trace(engine, (LitSpan){literals->items, literals->count}, denied);
}

static void replace(Engine *engine, LongClause *clause, Lits *denied) {
    uint32_t glue = MIN(clause->glue, denied->count);
    clause->garbage = true;
    engine_backtrack(engine, 0);
    for (uint32_t i = 0; i < denied->count; i++) {
        denied->items[i] = lit_not(denied->items[i]);
    }
    if (denied->count <= 1) {
        clauses_add(engine, denied->items, denied->count);
        engine->inconsistent |= !engine_propagate(engine);
        return;
    }
    Antecedent reason = clauses_attach(engine, denied->items, denied->count, glue);
    if (reason.kind == REASON_CLAUSE) {
        clause_at(engine, reason.data)->vivified = true;
    }
}

/* The clauses that are worth it, oldest first. */
static Words list_candidates(Engine *engine) {
    Words places = {0};
    for (uint32_t place = engine->first_learned; place < engine->arena.count;
         place = clause_after(engine, place)) {
        const LongClause *clause = clause_at(engine, place);
        if (clause->glue > 0 && clause->glue <= GLUE_GOOD && clause->used > 0 &&
            !clause->vivified && clause->count <= LONGEST_VIVIFIED) {
            LIST_PUSH(engine->pool, &places, place);
        }
    }
    return places;
}

void vivify_clauses(Engine *engine, uint64_t work) {
    uint64_t limit = engine->schedule.work + work;
    Words places = list_candidates(engine);
    if (places.count == 0) {
        return;
    }
    engine_backtrack(engine, 0);
    Phases phases = order_copy_phases(engine);
    Lits literals = {0};
    Lits denied = {0};
    while (places.count > 0 && engine->schedule.work < limit && !engine->inconsistent) {
        LongClause *clause = clause_at(engine, LIST_POP(&places));
        clause->vivified = true;
        copy_in_order(engine, clause, &literals);
        probe(engine, &literals, &denied);
        if (denied.count < clause->count) {
            replace(engine, clause, &denied);
        }
    }
    engine_backtrack(engine, 0);
    order_restore_phases(engine, &phases);
    LIST_RELEASE(engine->pool, &places);
    LIST_RELEASE(engine->pool, &literals);
    LIST_RELEASE(engine->pool, &denied);
}
