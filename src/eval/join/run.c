/* Pushes batches through a plan's steps. */
#include "eval/join/worker.h"

enum { BATCHES_BETWEEN_POLLS = 64, FEWEST_ROWS_IN_TASK = 512, MOST_TASKS_FOR_WORKER = 64 };

static StepFunction *const STEP_FUNCTIONS[STEP_KIND_COUNT] = {
    [STEP_CONSTANT] = step_constant,   [STEP_PARAMETER] = step_constant,
    [STEP_APPLY] = step_apply,         [STEP_BUILD] = step_build,
    [STEP_UNPACK] = step_unpack,       [STEP_COMPARE] = step_compare,
    [STEP_WITHIN] = step_within,       [STEP_SIGN] = step_sign,
    [STEP_NEGATED] = step_negated,     [STEP_TRY_READ] = step_try_read,
    [STEP_GUARDS] = step_guards,       [STEP_PROBE] = step_probe,
    [STEP_EXISTS] = step_exists,       [STEP_JOIN] = step_join,
    [STEP_SCAN] = step_scan,           [STEP_RANGE] = step_range,
    [STEP_CASES] = step_cases,         [STEP_TOTALS] = step_totals,
    [STEP_SLICE] = step_slice,         [STEP_DISTINCT] = step_distinct,
    [STEP_INTERSECT] = step_intersect, [STEP_FEED] = step_feed,
};

static bool is_division_by_zero(const Fault *fault) {
    return fault->outcome == OUTCOME_DIVISION_BY_ZERO;
}

static bool is_misfit(const Fault *fault) {
    return fault->outcome == OUTCOME_UNDEFINED;
}

static void release_columns(Memory *memory, JoinWorker *worker) {
    memory_free(memory, worker->scratch);
    memory_free(memory, worker->results);
    memory_free(memory, worker->is_missing);
}

static Status prepare(Joiner *joiner, unsigned worker_number, JoinWorker **place) {
    Memory *memory = joiner->context->memory;
    if (!*place) {
        TRY_ALLOCATE(*place = memory_allocate(memory, 1, sizeof(JoinWorker)));
        memset(*place, 0, offsetof(JoinWorker, selection));
        (*place)->joiner = joiner;
        (*place)->worker_number = worker_number;
    }
    JoinWorker *worker = *place;
    unsigned wanted = MAX(joiner->plan->column_count, joiner->plan->results.count);
    if (wanted > worker->capacity) {
        release_columns(memory, worker);
        worker->capacity = 0;
        worker->scratch = memory_allocate(memory, wanted, COLUMN_STRIDE * sizeof(Value));
        worker->results = memory_allocate(memory, wanted, sizeof(Value *));
        worker->is_missing = memory_allocate(memory, wanted, sizeof(bool));
        TRY_ALLOCATE(worker->scratch && worker->results && worker->is_missing);
        worker->capacity = wanted;
    }
    return STATUS_OK;
}

Status joiner_worker(Joiner *joiner, unsigned worker_number, JoinWorker **worker) {
    assert(worker_number < workers_count(joiner->context->workers));
    TRY(prepare(joiner, worker_number, &joiner->workers[worker_number]));
    *worker = joiner->workers[worker_number];
    return STATUS_OK;
}

Joiner *joiner_new(Context *context, Residue *residue) {
    Joiner *joiner = memory_allocate(context->memory, 1, sizeof *joiner);
    JoinWorker **workers = memory_allocate_zeroed(context->memory, workers_count(context->workers),
                                                  sizeof(JoinWorker *));
    if (!joiner || !workers) {
        memory_free(context->memory, joiner);
        memory_free(context->memory, workers);
        return NULL;
    }
    *joiner = (Joiner){.context = context, .residue = residue, .workers = workers};
    return joiner;
}

void joiner_free(Joiner *joiner) {
    if (!joiner) {
        return;
    }
    Memory *memory = joiner->context->memory;
    for (unsigned worker_number = 0; worker_number < workers_count(joiner->context->workers);
         worker_number++) {
        for (JoinWorker *worker = joiner->workers[worker_number], *next; worker; worker = next) {
            next = worker->fault_worker;
            release_columns(memory, worker);
            memory_free(memory, worker);
        }
    }
    memory_free(memory, joiner->workers);
    memory_free(memory, joiner);
}

void worker_inputs(const JoinWorker *worker, const PlanStep *step, Value **columns) {
    for (unsigned i = 0; i < step->inputs.count; i++) {
        if (step->inputs.items[i] != NO_COLUMN) {
            *columns++ = worker_input(worker, step, i);
        }
    }
}

void worker_select(JoinWorker *worker, const PlanStep *step, size_t kept, size_t *count) {
    assert(kept <= *count);
    for (unsigned i = 0; kept < *count && i < step->live.count; i++) {
        Value *column = worker_column(worker, step->live.items[i]);
        for (size_t row = 0; row < kept; row++) {
            column[row] = column[worker->selection[row]];
        }
    }
    *count = kept;
}

void worker_keep(JoinWorker *worker, const PlanStep *step, const RowSet *kept, size_t *count) {
    *count = row_set_size(kept);
    for (unsigned i = 0; *count < kept->row_count && i < step->live.count; i++) {
        Value *column = worker_column(worker, step->live.items[i]);
        row_set_gather(kept, column, column);
    }
}

static Status deliver(JoinWorker *worker, size_t count) {
    const Plan *plan = worker->joiner->plan;
    const Sink *sink = worker->joiner->sink;
    Batch batch = {worker->results, 0, count};
    for (unsigned i = worker->fault ? plan->output_count : 0; i < plan->results.count; i++) {
        if (!worker->fault || !worker->is_missing[plan->results.items[i]]) {
            worker->results[batch.width++] = worker_column(worker, plan->results.items[i]);
        }
    }
    worker->has_delivered = true;
    return worker->fault ? sink->take_fault(sink->data, worker->fault, &batch)
                         : sink->take(sink->data, worker->worker_number, &batch);
}

static void mark_outputs(JoinWorker *worker, const PlanStep *step, bool is_missing) {
    for (unsigned i = 0; i < step->outputs.count; i++) {
        if (step->outputs.items[i] != NO_COLUMN) {
            worker->is_missing[step->outputs.items[i]] = is_missing;
        }
    }
}

static void carry_missing(JoinWorker *worker, const PlanStep *step) {
    for (unsigned i = 0; step_expands(step) && i < step->live.count; i++) {
        worker->is_missing[step->carried_to + i] = worker->is_missing[step->live.items[i]];
    }
}

/* Passes on which columns have no value, and tells whether the step needs one of them. */
static bool lacks_input(JoinWorker *worker, const PlanStep *step) {
    bool lacks = false;
    for (unsigned i = 0; i < step->inputs.count; i++) {
        lacks |= step->inputs.items[i] != NO_COLUMN && worker->is_missing[step->inputs.items[i]];
    }
    mark_outputs(worker, step, lacks);
    carry_missing(worker, step);
    return lacks;
}

static Status skip_expansion(JoinWorker *worker, const PlanStep *step, size_t count) {
    for (size_t row = 0; row < count; row++) {
        worker->selection[row] = (uint32_t)row;
    }
    return worker_descend(worker, worker, step, 0, count);
}

static Status run_steps(JoinWorker *worker, const PlanStep *step, size_t count) {
    assert(count <= BATCH_ROWS);
    const Plan *plan = worker->joiner->plan;
    if (worker->fault && worker->has_delivered && is_misfit(worker->fault)) {
        return STATUS_OK; /* one instance is enough to show it */
    }
    if (++worker->batches == BATCHES_BETWEEN_POLLS) {
        worker->batches = 0;
        TRY(context_poll(worker->joiner->context));
    }
    for (const PlanStep *end = step_at(plan, plan->steps->len); step < end && count > 0; step++) {
        size_t position = (size_t)(step - step_at(plan, 0));
        if (position < 64 && worker->sifted >> position & 1) {
            continue;
        }
        if (!worker->fault || !lacks_input(worker, step)) {
            TRY(STEP_FUNCTIONS[step->kind](worker, step, &count));
        } else if (step_expands(step)) {
            return skip_expansion(worker, step, count);
        }
    }
    return count > 0 ? deliver(worker, count) : STATUS_OK;
}

Status worker_descend(JoinWorker *worker, const JoinWorker *parent, const PlanStep *step,
                      size_t first, size_t count) {
    assert(step_expands(step));
    for (unsigned i = 0; i < step->live.count; i++) {
        const Value *from = worker_column(parent, step->live.items[i]) + first;
        Value *to = worker_column(worker, step->carried_to + i);
        for (size_t row = 0; row < count; row++) {
            to[row] = from[worker->selection[row]];
        }
    }
    return run_steps(worker, step + 1, count);
}

Status worker_descend_from(JoinWorker *worker, const JoinWorker *parent, const PlanStep *step,
                           size_t row, size_t count) {
    assert(step_expands(step));
    for (unsigned i = 0; i < step->live.count; i++) {
        column_fill(worker_column(worker, step->carried_to + i), count,
                    worker_column(parent, step->live.items[i])[row]);
    }
    return run_steps(worker, step + 1, count);
}

typedef struct {
    Joiner *joiner;
    RangeFunction *function;
    const void *work;
    size_t extent;
    size_t task_count;
} SharedRange;

static Status run_share(void *data, size_t task, unsigned worker_number) {
    const SharedRange *sharing = data;
    JoinWorker *worker;
    TRY(joiner_worker(sharing->joiner, worker_number, &worker));
    return sharing->function(worker, sharing->work, sharing->extent * task / sharing->task_count,
                             sharing->extent * (task + 1) / sharing->task_count);
}

Status worker_share(JoinWorker *worker, RangeFunction *function, const void *work, size_t extent,
                    size_t row_count) {
    if (!worker->may_fork || row_count < ROWS_WORTH_SHARING) {
        return function(worker, work, 0, extent);
    }
    Workers *workers = worker->joiner->context->workers;
    size_t most = MIN((size_t)workers_count(workers) * MOST_TASKS_FOR_WORKER, extent);
    /* Tasks get fuller batches first, and only then become more. */
    size_t few = MIN(row_count / FEWEST_ROWS_IN_TASK, (size_t)workers_count(workers) * 8);
    size_t task_count = MIN(MAX(few, row_count / BATCH_ROWS / 8), most);
    SharedRange sharing = {worker->joiner, function, work, extent, task_count};
    worker->may_fork = false;
    Status status = workers_run(workers, task_count, run_share, &sharing);
    worker->may_fork = true;
    return status;
}

Status worker_follow_fault(JoinWorker *worker, const PlanStep *step, size_t row,
                           const Fault *fault) {
    const Sink *sink = worker->joiner->sink;
    bool follows_misfit = worker->fault && is_misfit(worker->fault);
    if (!sink->take_fault ||
        (is_division_by_zero(fault) && *sink->ignores_division_by_zero && !follows_misfit)) {
        return STATUS_OK;
    }
    /* An instance with a misfit does not exist, so nothing in it divides by zero; nor does one that
     * divides by zero, so nothing in it overflows. */
    if (follows_misfit ||
        (worker->fault && is_division_by_zero(worker->fault) && !is_misfit(fault))) {
        fault = worker->fault;
    }
    TRY(prepare(worker->joiner, worker->worker_number, &worker->fault_worker));
    JoinWorker *follower = worker->fault_worker;
    follower->fault = fault;
    follower->has_delivered = false;
    for (unsigned i = 0; i < step->live.count; i++) {
        unsigned column = step->live.items[i];
        worker_column(follower, column)[0] = worker_column(worker, column)[row];
        follower->is_missing[column] = worker->fault && worker->is_missing[column];
    }
    mark_outputs(follower, step, true);
    carry_missing(follower, step);
    TRY(step_expands(step) ? skip_expansion(follower, step, 1) : run_steps(follower, step + 1, 1));
    worker->has_delivered |= fault == worker->fault && follower->has_delivered;
    return STATUS_OK;
}

static Status run_plan(JoinWorker *worker, const Plan *plan) {
    Joiner *joiner = worker->joiner;
    for (unsigned i = 0; i < plan->steps->len; i++) {
        const PlanStep *step = step_at(plan, i);
        for (unsigned table = 0; table < step->table_count; table++) {
            TRY(step->tables[table].index ? index_wake(step->tables[table].index) : STATUS_OK);
        }
        if (step->kind == STEP_DISTINCT && step->live.count <= MAX_WIDTH) {
            TRY_ALLOCATE(joiner->seen[step->value] =
                             table_new(joiner->context, step->live.count, false));
        }
    }
    return plan->steps->len == 0 ? deliver(worker, 1) : run_steps(worker, step_at(plan, 0), 1);
}

Status joiner_run(Joiner *joiner, const Plan *plan, const Value *parameters, const Sink *sink) {
    joiner->plan = plan;
    joiner->parameters = parameters;
    joiner->sink = sink;
    JoinWorker *worker;
    TRY(joiner_worker(joiner, 0, &worker));
    worker->may_fork = plan->mode != MODE_GROUND && workers_count(joiner->context->workers) > 1;
    Status status = run_plan(worker, plan);
    for (unsigned i = 0; i < plan->distinct_count; i++) {
        table_free(joiner->seen[i]);
        joiner->seen[i] = NULL;
    }
    for (unsigned i = 0; i < workers_count(joiner->context->workers); i++) {
        if (joiner->workers[i]) {
            worker_forget_memos(joiner->workers[i]);
        }
    }
    return status;
}
