/* A join spec as primitive relations between variables, each of which can run in one or more
 * directions: `S = T + 1` gives S from T, gives T from S, or tests both. */
#pragma once

#include "eval/join/join.h"

typedef enum {
    GOAL_ROWS,     /* the operands are a row of the literal's tables */
    GOAL_NEGATED,  /* `not` or `not not` of an atom */
    GOAL_TRY_READ, /* keys, result */
    GOAL_CASES,    /* what a TRY_READ found, and the same as a value that the rule can use */
    GOAL_APPLY,    /* operands, result */
    GOAL_BUILD,    /* a compound's arguments, result */
    GOAL_EQUAL,
    GOAL_COPY,    /* an equation that runs only from left to right */
    GOAL_COMPARE, /* left, right */
    GOAL_RANGE,   /* low, high, member */
    GOAL_TOTALS,  /* an aggregate, and a value that it can take; nothing once that is bound */
    GOAL_GUARDS,  /* an aggregate, and its guards' bounds */
} GoalKind;

#define NO_LITERAL UINT32_MAX
#define NO_GOAL UINT32_MAX

typedef struct {
    GoalKind kind;
    unsigned literal;
    unsigned count;
    unsigned *operands; /* variables */
    Operator operation;
    Value name;
    bool is_soft;     /* an undefined result is passed on instead of dropping the instance */
    bool has_value;   /* the last operand of GOAL_ROWS is a value that the others determine */
    bool may_be_lazy; /* an undecided value could stay a marker, instead of a case for each value */
    bool is_lazy;
} Goal;

typedef enum { VARIABLE_FREE, VARIABLE_CONSTANT, VARIABLE_PARAMETER } VariableKind;

typedef struct {
    VariableKind kind;
    Value value;     /* the constant, or the parameter's number */
    bool needs_term; /* some goal cannot take a marker here */
    bool is_read;    /* it is the value of a function's read */
} JoinVariable;

typedef struct {
    const JoinSpec *spec;
    GArray *goals;     /* Goal */
    GArray *variables; /* JoinVariable: the rule's own, then temporaries and constants */
    unsigned *outputs;
} Goals;

void goals_init(Goals *goals, const JoinSpec *spec);
void goals_clear(Goals *goals);

static inline Goal *goal_at(const Goals *goals, unsigned index) {
    assert(index < goals->goals->len);
    return &g_array_index(goals->goals, Goal, index);
}

static inline JoinVariable *variable_at(const Goals *goals, unsigned index) {
    assert(index < goals->variables->len);
    return &g_array_index(goals->variables, JoinVariable, index);
}

static inline unsigned goal_result(const Goal *goal) {
    assert(goal->count > 0);
    return goal->operands[goal->count - 1];
}

static inline const Access *goal_access(const Goals *goals, const Goal *goal) {
    assert(goal->literal != NO_LITERAL);
    return &goals->spec->accesses[goal->literal];
}

/* A table that a GOAL_ROWS reads. Its keys are the goal's first `key_width` operands. */
typedef struct {
    Table *table;
    unsigned key_width;
} GoalTable;

/* Gives their number. With `as_markers`, undecided values come as markers. */
unsigned goal_tables(const Goals *goals, const Goal *goal, bool as_markers, GoalTable tables[2]);

/* A goal at its turn. */
typedef struct {
    unsigned goal;
    bool scans;         /* a GOAL_ROWS reads whole tables and then tests the bound operands */
    double rows;        /* how many are expected after it */
    bool slices;        /* a GOAL_ROWS reads a slice of its table */
    bool projects;      /* rows that differ only in variables of no further use are dropped first */
    unsigned partner;   /* a later goal to intersect this one with, or NO_GOAL */
    bool follows_order; /* a GOAL_ROWS reads the runs of its table, with no index */
} Move;

/* The cheapest order found, as Move; NULL if no order binds everything. It settles `is_lazy`. */
GArray *goals_order(Goals *goals);
