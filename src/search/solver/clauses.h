/* The clause database: adding, watching, and forgetting. */
#pragma once

#include "search/solver/engine.h"

enum {
    CLAUSE_HEADER_WORDS = sizeof(LongClause) / sizeof(uint32_t),
    GLUE_KEPT = 2, /* a learned clause of at most this glue is never forgotten */
    GLUE_GOOD = 6, /* and one of at most this gets a second chance */
};

static inline LongClause *clause_at(const Engine *engine, uint32_t place) {
    return (LongClause *)(engine->arena.items + place);
}

/* The place of the clause after this one. */
static inline uint32_t clause_after(const Engine *engine, uint32_t place) {
    return place + CLAUSE_HEADER_WORDS + clause_at(engine, place)->count;
}

static inline void clause_watch(Engine *engine, Lit literal, ClauseWatch watch) {
    LIST_PUSH(engine->pool, &engine->watches.items[lit_not(literal)].clauses, watch);
}

/* Adds a clause of the problem, on level 0. It may be empty, and repeat or fix variables. */
void clauses_add(Engine *engine, const Lit *literals, uint32_t count);

#define ADD_CLAUSE(engine, ...)                                                                    \
    clauses_add((engine), (const Lit[]){__VA_ARGS__},                                              \
                sizeof((const Lit[]){__VA_ARGS__}) / sizeof(Lit))

/* Stores a clause and watches its first two literals. Gives the reason that it is for the first.
 * A unit is not stored. `glue` is 0 for a clause of the problem. */
Antecedent clauses_attach(Engine *engine, const Lit *literals, uint32_t count, uint32_t glue);

/* How many levels these assigned literals span. */
uint32_t clauses_glue(Engine *engine, const Lit *literals, uint32_t count);

/* The clause, all of it assigned, has taken part in a conflict. */
void clause_note_use(Engine *engine, LongClause *clause);

/* Forgets the least promising learned clauses. */
void clauses_reduce(Engine *engine);

/* On level 0, after propagation: drops what that level has decided. */
void clauses_simplify(Engine *engine);
