/* The conflict-driven kernel: variables, clauses, the trail, and one interface for propagators.
 * It knows nothing of rules. */
#pragma once

#include "base/context.h"
#include "search/solver/pool.h"
#include "search/solver/solver.h"

typedef uint32_t SolverVariable;

/* Twice the variable, plus one if negated. Variable 0 is always true. */
typedef uint32_t Lit;
#define LIT_TRUE 0U
#define LIT_FALSE 1U
#define LIT_NONE UINT32_MAX

static inline Lit lit_of(SolverVariable variable) {
    return variable << 1;
}

static inline SolverVariable lit_variable(Lit literal) {
    return literal >> 1;
}

static inline Lit lit_not(Lit literal) {
    return literal ^ 1;
}

/* Negates, but leaves LIT_NONE alone. */
static inline Lit lit_not_optional(Lit literal) {
    return literal == LIT_NONE ? LIT_NONE : lit_not(literal);
}

typedef Words Lits;

typedef struct {
    const Lit *items;
    uint32_t count;
} LitSpan;

typedef struct Engine Engine;
typedef struct Propagator Propagator;

/* Those that give a bool give false on a conflict. Each may be NULL if it is never asked for. */
typedef struct {
    /* A watched literal became true; `data` is that of the watch. */
    bool (*notify)(Engine *engine, Propagator *self, uint32_t data);
    /* Runs after engine_schedule, once unit propagation has nothing left to do. */
    bool (*settle)(Engine *engine, Propagator *self);
    /* Passes to engine_blame the false literals that implied one with this `data`. All of them
     * stand on the trail before `position`. */
    void (*explain)(Engine *engine, Propagator *self, uint32_t data, uint32_t position);
    /* Takes back one step recorded with engine_record_undo, latest first. */
    void (*undo)(Engine *engine, Propagator *self);
} PropagatorKind;

/* The first member of each propagator. */
struct Propagator {
    const PropagatorKind *kind;
    uint32_t number;
    bool scheduled;
    bool has_long_reasons; /* too long to be worth reading when a clause is minimised */
};

typedef LIST(Propagator *) Propagators;

enum {
    REASON_DECISION,
    REASON_BINARY,    /* `data` is the false literal */
    REASON_CLAUSE,    /* `data` is the clause, whose first literal is the implied one */
    REASON_STORED,    /* `data` is a place in `stored`: a count, then false literals */
    REASON_PROPAGATOR /* plus the propagator's number */
};

typedef struct {
    uint32_t kind, data;
} Antecedent;

typedef struct {
    uint32_t level, position;
    Antecedent reason;
} Assignment;

/* A clause of three or more literals. Its place in `arena` names it. */
typedef struct {
    uint32_t count;
    unsigned glue : 27; /* how many levels it spanned at best; 0 unless it is learned */
    unsigned used : 2;  /* how many more reductions it survives unused */
    unsigned garbage : 1;
    unsigned vivified : 1;
    uint32_t resume; /* where the last search for a new watch ended */
    Lit literals[];
} LongClause;

typedef struct {
    Lit blocker; /* while this is true the clause need not be read */
    uint32_t clause;
} ClauseWatch;

typedef struct {
    uint32_t propagator, data;
} PropagatorWatch;

/* What to do when one literal becomes true. */
typedef struct {
    Lits implied;
    LIST(ClauseWatch) clauses;
    LIST(PropagatorWatch) propagators;
} Watches;

/* The sizes of the stacks when a decision was made. */
typedef struct {
    uint32_t trail, undo, stored;
    uint32_t stamp;    /* for counting levels */
    uint32_t earliest; /* of the learned clause's literals on this level, by trail position */
} Level;

/* The first two equal a literal's sign bit. */
typedef enum { POLARITY_POSITIVE = 0, POLARITY_NEGATIVE = 1, POLARITY_NONE = 2 } Polarity;

/* When to decide a variable: by tier, then by activity. */
typedef struct {
    double activity;
    int32_t tier;
    uint32_t heap_place;
} Score;

/* How to decide a variable. The phases are listed by precedence. */
typedef struct {
    uint8_t requested, hinted, target, saved;
    float factor; /* on each gain of activity */
    int32_t hinted_tier;
} PhaseHints;

typedef struct {
    LIST(Score) scores;
    LIST(PhaseHints) phase_hints;
    Words heap;
    SolverVariable next_plain; /* no earlier variable is plain and open */
    double increment;
    uint32_t target_size; /* of the longest trail without conflict since the targets were reset */
} DecisionOrder;

/* Conflict counts at which things are next due, and what they are computed from. */
typedef struct {
    uint64_t conflicts, restart, reduce, stable_end;
    uint32_t reductions, modes, stable_restarts;
    bool stable; /* rare restarts towards the best trail, rather than frequent ones */
    double recent_glue, usual_glue;
    uint64_t work, poll, simplify, vivified, stable_start, focused_end; /* in propagated literals */
    uint32_t simplified; /* the size of the trail at the last simplification */
} Schedule;

/* Gates by their inputs, so that equal ones are built once. */
typedef struct {
    Words keys;  /* each: the output, a length, then that many words */
    Words slots; /* places in `keys`, plus one */
    uint32_t count;
} GateTable;

struct Engine {
    Pool *pool;
    Context *context;
    SolverStatistics *statistics;

    LIST(int8_t) values; /* for each literal: 1, -1, or 0 while it is open */
    LIST(Watches) watches;
    LIST(Assignment) assignments;
    Lits trail;
    uint32_t propagated;
    uint32_t level;
    LIST(Level) levels; /* entry n describes the start of level n; they outlast backtracking */
    bool inconsistent;

    Words arena;
    uint32_t first_learned; /* no learned clause lies before it */

    Propagators propagators, undo, agenda;
    uint32_t agenda_done;
    Propagator *inspector; /* settles after all others, and undoes after every backtrack */
    Propagator *judge;     /* settles on each total assignment, and implies nothing */
    Words stored;

    /* Decided first, each on a level of its own. */
    Lits path;

    Lits conflict, explanation, learned, scratch;
    LIST(uint8_t) marks; /* for each variable; zero between uses */
    Words marked;
    uint32_t stamp;
    /* Within one analysis, a propagator need not blame a literal twice. They count from 1. */
    uint64_t analysis;
    bool is_analysing;

    struct LongSums *long_sums; /* NULL unless they are being put off; see weights.h */

    DecisionOrder order;
    Schedule schedule;
    GateTable gates;
};

static inline bool engine_is_true(const Engine *engine, Lit literal) {
    return engine->values.items[literal] > 0;
}

static inline bool engine_is_false(const Engine *engine, Lit literal) {
    return engine->values.items[literal] < 0;
}

static inline bool engine_is_open(const Engine *engine, Lit literal) {
    return engine->values.items[literal] == 0;
}

static inline Assignment *engine_assignment(const Engine *engine, Lit literal) {
    return &engine->assignments.items[lit_variable(literal)];
}

/* The level must not be an empty one of the path. */
static inline Lit engine_decision(const Engine *engine, uint32_t level) {
    assert(level > 0 && level <= engine->level);
    return engine->trail.items[engine->levels.items[level].trail];
}

/* `literal` must be open. */
static inline void engine_assign(Engine *engine, Lit literal, Antecedent reason) {
    assert(engine_is_open(engine, literal) && engine->trail.count < engine->trail.capacity);
    *engine_assignment(engine, literal) = (Assignment){engine->level, engine->trail.count, reason};
    engine->trail.items[engine->trail.count++] = literal;
    engine->values.items[literal] = 1;
    engine->values.items[lit_not(literal)] = -1;
}

/* Records the conflict of a false literal with a reason that implies it; gives false. */
bool engine_fail(Engine *engine, Lit literal, Antecedent reason);

/* Gives false on a conflict. Implying LIT_FALSE reports one. */
static inline bool engine_imply(Engine *engine, Lit literal, Antecedent reason) {
    if (engine_is_open(engine, literal)) {
        engine_assign(engine, literal, reason);
        return true;
    }
    return engine_is_true(engine, literal) || engine_fail(engine, literal, reason);
}

static inline Antecedent reason_from(const Propagator *propagator, uint32_t data) {
    return (Antecedent){REASON_PROPAGATOR + propagator->number, data};
}

static inline void engine_blame(Engine *engine, Lit false_literal) {
    assert(engine_is_false(engine, false_literal));
    LIST_PUSH(engine->pool, &engine->explanation, false_literal);
}

static inline void engine_record_undo(Engine *engine, Propagator *propagator) {
    LIST_PUSH(engine->pool, &engine->undo, propagator);
}

static inline void engine_schedule(Engine *engine, Propagator *propagator) {
    if (!propagator->scheduled) {
        propagator->scheduled = true;
        LIST_PUSH(engine->pool, &engine->agenda, propagator);
    }
}

/* engine.c */

/* Starts an empty problem in a pool that was just reset. */
void engine_start(Engine *engine, Pool *pool, Context *context, SolverStatistics *statistics);

/* Escapes once the run is cancelled or past its deadline. */
void engine_poll(Engine *engine);

/* Counts work, and polls when enough has been done. */
static inline void engine_work(Engine *engine, uint64_t amount) {
    engine->schedule.work += amount;
    if (engine->schedule.work >= engine->schedule.poll) {
        engine_poll(engine);
    }
}

/* The positive literal of a new variable. Consecutive calls give consecutive variables. */
Lit engine_add_variable(Engine *engine);

/* A zeroed propagator of `size` bytes. */
void *engine_add_propagator(Engine *engine, const PropagatorKind *kind, size_t size);
void engine_watch(Engine *engine, Lit literal, const Propagator *propagator, uint32_t data);
void engine_unwatch(Engine *engine, Lit literal, const Propagator *propagator);

/* A `notify` that only schedules the propagator. */
bool engine_wake(Engine *engine, Propagator *propagator, uint32_t data);

/* Turns the literals blamed since the explanation was last empty into a reason that lasts as long
 * as the current level. */
Antecedent engine_store_reason(Engine *engine);

/* The false literals of a reason. Those of a propagator are appended to `explanation`. */
LitSpan engine_explain(Engine *engine, const Antecedent *reason, uint32_t position);

/* Opens a level, and assigns `literal` unless it is true already. */
void engine_decide(Engine *engine, Lit literal);
void engine_backtrack(Engine *engine, uint32_t level);

/* propagate.c */

/* Gives false on a conflict, whose false literals are then in `conflict`. */
bool engine_propagate(Engine *engine);

/* learn.c */

/* Learns from `conflict`, backjumps and asserts; or finds the problem inconsistent. */
void engine_learn(Engine *engine);

/* Appends the decisions that together gave these literals their values. */
void engine_trace(Engine *engine, LitSpan literals, Lits *decisions);

/* search.c */

/* Searches below the path, for at most `budget` conflicts unless that is 0. After SOLVE_NONE the
 * problem is inconsistent, or the path's literal at index `level` is false. */
SolveResult engine_search(Engine *engine, uint64_t budget);
