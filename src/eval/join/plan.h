/* A plan: steps over numbered columns of up to BATCH_ROWS values.
 *
 * Most steps add a column to the batch or drop some of its rows, in place. An expanding step makes
 * new batches in columns of their own, into which it carries the columns that are still needed. */
#pragma once

#include "eval/join/goals.h"

#define NO_COLUMN UINT32_MAX

enum { MOST_DISTINCT_STEPS = 16 };

typedef enum {
    STEP_CONSTANT,
    STEP_PARAMETER,
    STEP_APPLY,
    STEP_BUILD,
    STEP_UNPACK,
    STEP_COMPARE, /* may give a condition */
    STEP_WITHIN,  /* low, high, member */
    STEP_SIGN,    /* puts a sign before a condition */
    STEP_NEGATED, /* may give a condition */
    STEP_TRY_READ,
    STEP_GUARDS,   /* may give a condition */
    STEP_DISTINCT, /* drops rows whose live columns have been seen */
    /* The next five read tables. They have an input or an output for each of the literal's
     * arguments, the other being NO_COLUMN, and then an output for the condition. */
    STEP_PROBE,  /* one table, by its key */
    STEP_EXISTS, /* one index, and no output is used */
    STEP_JOIN,
    STEP_SCAN,
    STEP_SLICE,     /* like a join with one input, for one row and without an index */
    STEP_INTERSECT, /* the keys of two indexes give candidates for the column that they leave */
    STEP_FEED,      /* the first step of a plan that has a feed */
    STEP_RANGE,
    STEP_CASES, /* a marker gives each candidate and "undefined", with its condition */
    STEP_TOTALS,
    STEP_KIND_COUNT,
} PlanStepKind;

/* What an operation does with an instance for which it has no result. */
typedef enum {
    FAILURE_DROPS,
    FAILURE_PASSES,   /* the result is undefined, but overflow still drops */
    FAILURE_IS_QUIET, /* drops without a fault, for an equation that is being solved */
} Failure;

typedef struct {
    unsigned *items;
    unsigned count;
} Columns;

typedef struct {
    Table *table;
    Index *index;       /* NULL where the inputs include its whole key, in a scan, and for runs */
    unsigned key_width; /* in a STEP_INTERSECT, of the index */
    bool has_runs;      /* its one input is the column of its TableOrder */
} StepTable;

typedef struct {
    PlanStepKind kind;
    Columns inputs;
    Columns outputs;        /* one that is never used is NO_COLUMN in steps that read tables */
    Columns live;           /* what later steps use; an expanding step leaves out its own outputs */
    unsigned carried_to;    /* the first of the columns that an expanding step copies `live` into */
    unsigned groups;        /* two columns of room for the groups of each index that it reads */
    const Literal *literal; /* NULL for those that serve no literal */
    Access access;
    StepTable tables[2];
    unsigned table_count;
    Value value; /* the constant, the compound's name, a slice's column, or a parameter's or
                  * STEP_DISTINCT's number
                  */
    Operator operation;
    Failure failure;
    Relation relation;
    Sign sign;
    bool meets_markers;
    bool meets_undefined;
    double rows; /* expected after it */
} PlanStep;

struct Plan {
    const Rule *rule;
    Mode mode;
    const JoinFeed *feed;
    GArray *steps;
    Columns results; /* the outputs, then the conditions */
    unsigned output_count;
    unsigned column_count;
    unsigned distinct_count; /* of its STEP_DISTINCT */
    struct KeptPlan *kept;   /* NULL unless it outlasts the run; see kept_plans.h */
    bool is_reused;
};

static inline PlanStep *step_at(const Plan *plan, unsigned index) {
    return &g_array_index(plan->steps, PlanStep, index);
}

static inline bool step_expands(const PlanStep *step) {
    static const bool EXPANDS[STEP_KIND_COUNT] = {
        [STEP_JOIN] = true,  [STEP_SCAN] = true,  [STEP_SLICE] = true,  [STEP_INTERSECT] = true,
        [STEP_RANGE] = true, [STEP_CASES] = true, [STEP_TOTALS] = true, [STEP_FEED] = true};
    return EXPANDS[step->kind];
}

Columns columns_new(unsigned count);

/* Appends the steps for the goals in the given order. Each value has one column throughout. */
MUST_CHECK Status plan_emit(Plan *plan, const Goals *goals, const GArray *moves);

/* Finds or builds the index by which a STEP_JOIN or STEP_EXISTS reads one of its tables. */
MUST_CHECK Status step_provide_index(const PlanStep *step, StepTable *source);

/* Finds which columns live how long, and gives each batch its own. */
void plan_lay_out(Plan *plan);
