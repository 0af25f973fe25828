/* Finds the instances of one rule's body, a batch of rows at a time.
 *
 * A join spec is split into goals (goals.c), the goals are ordered by the sizes of their tables
 * (order.c) and become the steps of a plan (emit.c, layout.c), which runs on all threads (run.c).
 */
#pragma once

#include "eval/residue/residue.h"
#include "eval/table/table.h"

typedef enum {
    MODE_CERTAIN, /* instances whose body holds in every answer set */
    MODE_BOUNDS,  /* instances whose body may hold; any superset will do */
    MODE_GROUND,  /* the same, each with the conditions under which it holds; one thread only */
} Mode;

typedef enum {
    VIEW_DECIDED,   /* where the literal certainly holds */
    VIEW_ANY,       /* where it may hold */
    VIEW_UNDECIDED, /* where it hangs on an undecided row */
    VIEW_RECENT,    /* the recent rows of `certain` */
    VIEW_OMITTED,   /* as if it were not there */
} View;

/* A batch has the join spec's outputs, and in MODE_GROUND then columns of conditions, the first for
 * the first literal. It is valid during the call and must not be changed. */
typedef Status (*BatchSink)(void *data, unsigned worker_number, const Batch *batch);

/* A literal's rows, where they can be read only once and come from all threads. */
typedef struct {
    Status (*pour)(void *data, BatchSink take, void *take_data);
    void *data;
    double rows; /* expected */
} JoinStream;

/* Where one literal's rows are. A table that has none is NULL. */
typedef struct {
    Table *certain;
    Table *possible; /* whole rows as keys, with the condition as value once there is one */
    Table *open;     /* a function's or aggregate's undecided keys, each with a marker */
    View view;
    bool is_unbounded; /* any key without a certain value may yet get one */
    bool is_level;     /* `certain` has other rows at each run of the plan, and often very few */
    const JoinStream *stream; /* unless NULL, it drives the join, and `certain` is a sample of it */
} Access;

/* Where a feed puts its rows: up to BATCH_ROWS in `columns`, and then it calls `take`. */
typedef struct {
    Value *const *columns;
    Status (*take)(void *data, size_t count);
    void *data;
} FeedOutlet;

/* Rows that come from no table. Threads share them by their positions, from 0 up to `extent`. */
typedef struct {
    Status (*produce)(const void *source, size_t first, size_t end, const FeedOutlet *outlet);
    const void *source;
    size_t extent;
    double rows; /* expected */
} JoinFeed;

/* kept_plans.c compares each field of this, and of an Access. */
typedef struct {
    const Rule *rule;
    Mode mode;
    const Access *accesses; /* one for each literal */
    const Term *given;      /* variables and constants that must equal the run's parameters */
    unsigned given_count;
    const Term *outputs;
    unsigned output_count;
    bool last_output_may_be_marker;
    bool is_repeated; /* it will run many times, so indexes pay off */
    bool is_partial;  /* literals that the omitted ones leave unbound are dropped too */
    const JoinFeed
        *feed;           /* NULL, or the rows that the join starts from; it must outlast the plan */
    const unsigned *fed; /* the variable of each of their columns */
    unsigned fed_count;
} JoinSpec;

/* The stream of one of its literals, or NULL. */
static inline const JoinStream *spec_stream(const JoinSpec *spec) {
    const JoinStream *stream = NULL;
    for (unsigned i = 0; !stream && i < spec->rule->literal_count; i++) {
        stream = spec->accesses[i].stream;
    }
    return stream;
}

/* An operation that failed in an instance that the rest of the body lets through. */
typedef struct {
    Outcome outcome;
    Operator operation;
    Value operands[MAX_WIDTH];
    unsigned operand_count;
    Location location;
} Fault;

/* For which operations an operand outside the domain is a fault. Otherwise it only drops the row.
 */
typedef enum { MISFITS_OF_NONE, MISFITS_OF_BUILT_INS, MISFITS_OF_ALL } MisfitWatch;

typedef struct {
    BatchSink take;
    /* Gets only the conditions. NULL ignores faults, which always drop their instance. */
    Status (*take_fault)(void *data, const Fault *fault, const Batch *conditions);
    const atomic_bool *ignores_division_by_zero;
    void *data;
    Table *table; /* where `take` only offers each batch to one table; or NULL */
    MisfitWatch misfits;
} Sink;

/* table_find for a table that may be NULL. */
static inline void find_or_miss(const Table *table, Value *const *keys, size_t count,
                                Value *found) {
    if (table) {
        table_find(table, keys, count, found);
    }
    for (size_t row = 0; !table && row < count; row++) {
        found[row] = VALUE_UNDEFINED;
    }
}

typedef struct Plan Plan;

/* Builds the indexes that the plan needs. `*plan` is NULL if the body cannot bind the outputs. */
MUST_CHECK Status plan_new(const JoinSpec *spec, Plan **plan);
void plan_free(Plan *plan);

/* One flag for each of the rule's variables: whether a partial join spec binds it. Free with
 * g_free. */
bool *spec_bound_variables(const JoinSpec *spec);

/* The most rows that it expects after any step. */
double plan_most_rows(const Plan *plan);

/* The same, if the rows that enter each join have keys as skewed as its table's. It samples them.
 */
MUST_CHECK Status plan_skewed_rows(const Plan *plan, double *rows);

/* Whether its tables still have the forms that it relies on. */
bool plan_can_run(const Plan *plan);

/* Whether the plan scans the table or its runs, so that it may not write to it. */
bool plan_scans(const Plan *plan, const Table *table);

/* Whether the plan calls table_find on the table. */
bool plan_probes(const Plan *plan, const Table *table);

void plan_print(const Plan *plan, const Program *program, GString *out);

/* The threads' working memory; one plan runs at a time. NULL when the budget is spent. */
typedef struct Joiner Joiner;
MUST_CHECK Joiner *joiner_new(Context *context, Residue *residue);
void joiner_free(Joiner *joiner);
MUST_CHECK Status joiner_run(Joiner *joiner, const Plan *plan, const Value *parameters,
                             const Sink *sink);
