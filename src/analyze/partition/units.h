/* The pieces that go to a stage whole, and whether one fits a stage's keys. */
#pragma once

#include "analyze/partition/partition.h"

typedef struct {
    GPtrArray *rules; /* const Rule; an aggregate is `AGGREGATE(G) :- GROUPS(G), ELEMENTS(G, ..)` */
    GArray *heads;    /* SymbolId */
    bool is_recursive;
    bool is_aggregate; /* it is computed anew in each stage that reads it */
    uint32_t stage;
    /* An #output with fields reads as a constraint does: `:- p(K), try f(K), try g(K)`. */
    const TableLink *output;
} Unit;

/* The units, each after those that it reads. Fills in what `symbols` can say before any stage. */
GArray *units_new(Partitioning *partitioning);
void units_free(GArray *units);

static inline Unit *unit_at(const GArray *units, unsigned index) {
    return &g_array_index(units, Unit, index);
}

static inline const Rule *unit_rule(const Unit *unit, unsigned index) {
    return g_ptr_array_index(unit->rules, index);
}

static inline SymbolId unit_head(const Unit *unit, unsigned index) {
    return g_array_index(unit->heads, SymbolId, index);
}

/* Why a unit does not fit. */
typedef struct {
    const Rule *rule;
    SymbolId symbol;    /* that the reason is about, or NO_SYMBOL */
    const char *reason; /* goes on after the symbol's name */
} Obstacle;

/* Whether a shuffle is all that the unit lacks. */
bool obstacle_is_a_wait(Obstacle obstacle);

/* A stage that is being tried. */
typedef struct {
    const Partitioning *partitioning;
    const GArray *units;
    Stage stage;
    bool *is_made;       /* by symbol */
    bool *is_placed;     /* by unit */
    int tag_position[2]; /* of the key in cost tuples, and in the names of cr-rules; -1 if unseen */
    unsigned score;
    Obstacle obstacle; /* the first */
} StageCandidate;

/* Keys `symbol`, unless that is NO_SYMBOL, by an argument; follows the key through the rules that
 * have no stage yet; and places each unit that fits. */
StageCandidate candidate_new(const Partitioning *partitioning, const GArray *units, SymbolId symbol,
                             int key);
void candidate_clear(StageCandidate *candidate);

/* A symbol that the candidate would broadcast though it seems to have many rows for each key, as
 * people have for each district that an aggregate adds them up by; or NO_SYMBOL. */
SymbolId candidate_find_crowd(const StageCandidate *candidate);

/* The arguments that may be the symbol's key: never a function's value, an element's tuple, or
 * the column and reason of a bad cell. */
unsigned key_positions(const Program *program, SymbolId symbol);

/* Costs and preferences have no key of their own, and never leave their partition. */
bool symbol_is_confined(const Program *program, SymbolId symbol);

/* watches.c; once every other rule has its stage. */
void place_watches(Partitioning *partitioning);
