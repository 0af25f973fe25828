/* One thread's way through a plan, and the steps that it can take. */
#pragma once

#include "base/builtin/call_memo.h"
#include "base/rows/row_set.h"
#include "eval/join/plan.h"

/* The padding keeps columns from falling on the same cache sets. */
enum { COLUMN_STRIDE = BATCH_ROWS + 8 };

enum { ROWS_WORTH_SHARING = 2048 };

enum { MOST_MEMOS = 8 };

typedef struct {
    const PlanStep *step;
    CallMemo memo;
} StepMemo;

typedef struct JoinWorker {
    Joiner *joiner;
    unsigned worker_number;
    bool may_fork;
    unsigned batches; /* since the last poll */
    unsigned capacity;
    uint64_t
        sifted; /* a bit for each of the first steps, if the rows on their way have passed it */
    Value *scratch;
    Value **results;
    /* A worker with a fault follows one row whose operation failed, to see whether the rest of the
     * body rules it out. It skips the steps that need a column without a value. */
    const Fault *fault;
    bool *is_missing;
    bool has_delivered; /* some instance with the fault has come to the end */
    struct JoinWorker *fault_worker;
    unsigned memo_count; /* 0 between the runs of plans */
    StepMemo memos[MOST_MEMOS];
    /* Room that a step may use until it hands a batch on. */
    uint32_t selection[BATCH_ROWS];
    Value found[2][BATCH_ROWS];
} JoinWorker;

struct Joiner {
    Context *context;
    Residue *residue;
    JoinWorker **workers; /* by worker; NULL until needed */
    const Plan *plan;
    const Value *parameters;
    const Sink *sink;
    Table *seen[MOST_DISTINCT_STEPS];
};

static inline Value *worker_column(const JoinWorker *worker, unsigned column) {
    return column == NO_COLUMN ? NULL : worker->scratch + (size_t)column * COLUMN_STRIDE;
}

static inline Value *worker_input(const JoinWorker *worker, const PlanStep *step, unsigned index) {
    return worker_column(worker, step->inputs.items[index]);
}

static inline Value *worker_output(const JoinWorker *worker, const PlanStep *step, unsigned index) {
    return worker_column(worker, step->outputs.items[index]);
}

static inline void column_fill(Value *column, size_t count, Value value) {
    for (size_t row = 0; row < count; row++) {
        column[row] = value;
    }
}

/* That thread's JoinWorker, with room for the current plan. */
MUST_CHECK Status joiner_worker(Joiner *joiner, unsigned worker_number, JoinWorker **worker);

/* Lists the columns of the step's inputs, leaving out NO_COLUMN. */
void worker_inputs(const JoinWorker *worker, const PlanStep *step, Value **columns);

/* Keeps the `kept` rows that `selection` lists, out of `*count`. */
void worker_select(JoinWorker *worker, const PlanStep *step, size_t kept, size_t *count);

/* The same for a set of rows. */
void worker_keep(JoinWorker *worker, const PlanStep *step, const RowSet *kept, size_t *count);

/* For an expanding step that has made `count` rows: copies the live columns from the rows of
 * `parent` that `selection` lists, counted from `first`, and runs the remaining steps. */
MUST_CHECK Status worker_descend(JoinWorker *worker, const JoinWorker *parent, const PlanStep *step,
                                 size_t first, size_t count);

/* The same where all come from the one row `row`. */
MUST_CHECK Status worker_descend_from(JoinWorker *worker, const JoinWorker *parent,
                                      const PlanStep *step, size_t row, size_t count);

/* Does the part of some work from `first` up to `end`. */
typedef Status RangeFunction(JoinWorker *worker, const void *work, size_t first, size_t end);

/* Does all `extent` of the work: on every thread if it has enough rows, and no earlier step has
 * taken the threads. */
MUST_CHECK Status worker_share(JoinWorker *worker, RangeFunction *function, const void *work,
                               size_t extent, size_t row_count);

/* For a STEP_SCAN with one incoming row: gives whether it has read the table by sets of keys. */
MUST_CHECK Status bitmap_scan(JoinWorker *worker, const PlanStep *step, const StepTable *source,
                              bool *applies);

/* Follows a row whose operation in `step` failed. */
MUST_CHECK Status worker_follow_fault(JoinWorker *worker, const PlanStep *step, size_t row,
                                      const Fault *fault);

/* For a row whose interval has an end that is no integer of 64 bits. The interval is empty, and a
 * fault too if both ends are whole. */
MUST_CHECK Status worker_refuse_interval(JoinWorker *worker, const PlanStep *step, size_t row);

/* After the run of a plan. */
void worker_forget_memos(JoinWorker *worker);

/* Works on `*count` rows, and leaves there how many go on to the next step. One that expands has
 * run the remaining steps itself, and leaves none. */
typedef Status StepFunction(JoinWorker *worker, const PlanStep *step, size_t *count);

/* compute.c */
StepFunction step_constant, step_apply, step_build, step_unpack, step_sign;
/* filter.c */
StepFunction step_compare, step_within, step_negated, step_try_read, step_guards;
/* lookup.c */
StepFunction step_probe, step_exists, step_join, step_scan, step_slice, step_intersect,
    step_distinct;
/* enumerate.c */
StepFunction step_feed, step_range, step_cases, step_totals;
