#include "search/solver/clauses.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_GLUE = (1 << 27) - 1 };

static void watch_clause(Engine *engine, uint32_t place) {
    const Lit *literals = clause_at(engine, place)->literals;
    clause_watch(engine, literals[0], (ClauseWatch){literals[1], place});
    clause_watch(engine, literals[1], (ClauseWatch){literals[0], place});
}

Antecedent clauses_attach(Engine *engine, const Lit *literals, uint32_t count, uint32_t glue) {
    assert(count >= 1);
    if (count == 1) {
        return (Antecedent){REASON_DECISION, 0};
    }
    if (count == 2) {
        for (unsigned i = 0; i < 2; i++) {
            LIST_PUSH(engine->pool, &engine->watches.items[lit_not(literals[i])].implied,
                      literals[1 - i]);
        }
        return (Antecedent){REASON_BINARY, literals[1]};
    }
    uint32_t place = engine->arena.count;
    LIST_RESERVE(engine->pool, &engine->arena, (size_t)place + CLAUSE_HEADER_WORDS + count);
    engine->arena.count += CLAUSE_HEADER_WORDS + count;
    LongClause *clause = clause_at(engine, place);
    *clause = (LongClause){.count = count, .glue = MIN(glue, MOST_GLUE) & MOST_GLUE, .resume = 2};
    clause->used = glue <= GLUE_GOOD ? 2 : 1;
    memcpy(clause->literals, literals, count * sizeof(Lit));
    if (glue > 0) {
        engine->first_learned = MIN(engine->first_learned, place);
    }
    watch_clause(engine, place);
    return (Antecedent){REASON_CLAUSE, place};
}

void clauses_add(Engine *engine, const Lit *literals, uint32_t count) {
    Lits *kept = &engine->learned;
    uint8_t *marks = engine->marks.items;
    LIST_RESERVE(engine->pool, kept, count);
    kept->count = 0;
    bool satisfied = false;
    for (uint32_t i = 0; i < count && !satisfied; i++) {
        Lit literal = literals[i];
        uint8_t *mark = &marks[lit_variable(literal)];
        uint8_t sign = 1 + (literal & 1);
        satisfied = engine_is_true(engine, literal) || (*mark != 0 && *mark != sign);
        if (*mark == 0 && engine_is_open(engine, literal)) {
            *mark = sign;
            kept->items[kept->count++] = literal;
        }
    }
    for (uint32_t i = 0; i < kept->count; i++) {
        marks[lit_variable(kept->items[i])] = 0;
    }
    engine_work(engine, 1);
    if (satisfied) {
        return;
    }
    if (kept->count == 0) {
        engine->inconsistent = true;
    } else if (kept->count == 1) {
        engine_assign(engine, kept->items[0], (Antecedent){REASON_DECISION, 0});
    } else {
        clauses_attach(engine, kept->items, kept->count, 0);
    }
}

static uint32_t next_stamp(Engine *engine) {
    if (++engine->stamp == 0) {
        for (uint32_t i = 0; i < engine->levels.count; i++) {
            engine->levels.items[i].stamp = 0;
        }
        engine->stamp = 1;
    }
    return engine->stamp;
}

uint32_t clauses_glue(Engine *engine, const Lit *literals, uint32_t count) {
    uint32_t stamp = next_stamp(engine);
    uint32_t glue = 0;
    for (uint32_t i = 0; i < count; i++) {
        Level *level = &engine->levels.items[engine_assignment(engine, literals[i])->level];
        glue += level->stamp != stamp;
        level->stamp = stamp;
    }
    return glue;
}

void clause_note_use(Engine *engine, LongClause *clause) {
    if (clause->glue <= GLUE_KEPT) {
        return;
    }
    uint32_t glue = clauses_glue(engine, clause->literals, clause->count);
    if (glue < clause->glue) {
        clause->glue = glue & MOST_GLUE;
    }
    clause->used = clause->glue <= GLUE_GOOD ? 2 : 1;
}

static bool is_reason(const Engine *engine, uint32_t place) {
    Lit first = clause_at(engine, place)->literals[0];
    const Assignment *assignment = engine_assignment(engine, first);
    return engine_is_true(engine, first) && assignment->level > 0 &&
           assignment->reason.kind == REASON_CLAUSE && assignment->reason.data == place;
}

/* Removes the watches of every clause from `start` on. */
static void unwatch_from(Engine *engine, uint32_t start) {
    uint8_t *marks = engine->marks.items;
    for (uint32_t place = start; place < engine->arena.count; place = clause_after(engine, place)) {
        for (unsigned i = 0; i < 2; i++) {
            SolverVariable variable = lit_variable(clause_at(engine, place)->literals[i]);
            if (!marks[variable]) {
                marks[variable] = 1;
                LIST_PUSH(engine->pool, &engine->marked, variable);
            }
        }
    }
    while (engine->marked.count > 0) {
        SolverVariable variable = LIST_POP(&engine->marked);
        marks[variable] = 0;
        for (unsigned sign = 0; sign < 2; sign++) {
            Watches *watches = &engine->watches.items[lit_of(variable) + sign];
            uint32_t kept = 0;
            for (uint32_t i = 0; i < watches->clauses.count; i++) {
                watches->clauses.items[kept] = watches->clauses.items[i];
                kept += watches->clauses.items[i].clause < start;
            }
            watches->clauses.count = kept;
        }
    }
}

/* Moves the unwatched clause at `place` down to the arena's end, and watches it. */
static void keep_clause(Engine *engine, uint32_t place) {
    const LongClause *clause = clause_at(engine, place);
    uint32_t target = engine->arena.count;
    if (is_reason(engine, place)) {
        engine_assignment(engine, clause->literals[0])->reason.data = target;
    }
    if (clause->glue > 0) {
        engine->first_learned = MIN(engine->first_learned, target);
    }
    uint32_t words = CLAUSE_HEADER_WORDS + clause->count;
    memmove(engine->arena.items + target, clause, words * sizeof(uint32_t));
    engine->arena.count += words;
    watch_clause(engine, target);
}

/* On level 0: drops the clause's false literals, and makes it garbage if it is satisfied or has
 * become binary. */
static void strip_clause(Engine *engine, LongClause *clause) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < clause->count; i++) {
        Lit literal = clause->literals[i];
        clause->garbage |= engine_is_true(engine, literal);
        clause->literals[kept] = literal;
        kept += engine_is_open(engine, literal);
    }
    clause->count = kept;
    clause->resume = 2;
    if (!clause->garbage && kept == 2) {
        clauses_attach(engine, clause->literals, kept, 0);
        clause->garbage = true;
    }
}

static void collect(Engine *engine, uint32_t start, bool strip) {
    unwatch_from(engine, start);
    uint32_t end = engine->arena.count;
    engine->arena.count = start;
    engine->first_learned = UINT32_MAX;
    for (uint32_t place = start, next = 0; place < end; place = next) {
        next = clause_after(engine, place);
        LongClause *clause = clause_at(engine, place);
        if (strip) {
            strip_clause(engine, clause);
        }
        if (!clause->garbage) {
            keep_clause(engine, place);
        }
    }
}

typedef struct {
    uint32_t glue, count, place;
} ForgettableClause;

static int compare_worst_first(const void *left, const void *right) {
    const ForgettableClause *first = left;
    const ForgettableClause *second = right;
    if (first->glue != second->glue) {
        return first->glue > second->glue ? -1 : 1;
    }
    if (first->count != second->count) {
        return first->count > second->count ? -1 : 1;
    }
    return first->place < second->place ? -1 : 1;
}

void clauses_reduce(Engine *engine) {
    uint32_t start = engine->first_learned;
    if (start >= engine->arena.count) {
        return;
    }
    LIST(ForgettableClause) candidates = {0};
    for (uint32_t place = start; place < engine->arena.count; place = clause_after(engine, place)) {
        LongClause *clause = clause_at(engine, place);
        if (clause->glue <= GLUE_KEPT || clause->garbage || is_reason(engine, place)) {
            continue;
        }
        if (clause->used > 0) {
            clause->used--;
        } else {
            LIST_PUSH(engine->pool, &candidates,
                      (ForgettableClause){clause->glue, clause->count, place});
        }
    }
    if (candidates.count > 0) {
        qsort(candidates.items, candidates.count, sizeof(ForgettableClause), compare_worst_first);
    }
    for (uint32_t i = 0; i < candidates.count - candidates.count / 4; i++) {
        clause_at(engine, candidates.items[i].place)->garbage = true;
    }
    LIST_RELEASE(engine->pool, &candidates);
    collect(engine, start, false);
}

void clauses_simplify(Engine *engine) {
    assert(engine->level == 0);
    for (Lit literal = 0; literal < engine->watches.count; literal++) {
        Lits *implied = &engine->watches.items[literal].implied;
        uint32_t kept = 0;
        for (uint32_t i = 0; i < implied->count; i++) {
            implied->items[kept] = implied->items[i];
            kept += engine_is_open(engine, literal) && engine_is_open(engine, implied->items[i]);
        }
        implied->count = kept;
    }
    collect(engine, 0, true);
}
