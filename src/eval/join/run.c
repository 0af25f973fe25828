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
    [STEP_INTERSECT] = step_intersect,
};

static void release_columns(Memory *memory, Lane *lane) {
    memory_free(memory, lane->scratch);
    memory_free(memory, lane->results);
    memory_free(memory, lane->is_missing);
}

static Status prepare(Joiner *joiner, unsigned worker, Lane **place) {
    Memory *memory = joiner->context->memory;
    if (!*place) {
        TRY_ALLOCATE(*place = memory_allocate_zeroed(memory, 1, sizeof(Lane)));
        (*place)->joiner = joiner;
        (*place)->worker = worker;
    }
    Lane *lane = *place;
    unsigned wanted = MAX(joiner->plan->column_count, joiner->plan->results.count);
    if (wanted > lane->capacity) {
        release_columns(memory, lane);
        lane->capacity = 0;
        lane->scratch = memory_allocate(memory, wanted, COLUMN_STRIDE * sizeof(Value));
        lane->results = memory_allocate(memory, wanted, sizeof(Value *));
        lane->is_missing = memory_allocate(memory, wanted, sizeof(bool));
        TRY_ALLOCATE(lane->scratch && lane->results && lane->is_missing);
        lane->capacity = wanted;
    }
    return STATUS_OK;
}

Status joiner_lane(Joiner *joiner, unsigned worker, Lane **lane) {
    TRY(prepare(joiner, worker, &joiner->lanes[worker]));
    *lane = joiner->lanes[worker];
    return STATUS_OK;
}

Joiner *joiner_new(Context *context, Residue *residue) {
    Joiner *joiner = memory_allocate(context->memory, 1, sizeof *joiner);
    Lane **lanes =
        memory_allocate_zeroed(context->memory, workers_count(context->workers), sizeof(Lane *));
    if (!joiner || !lanes) {
        memory_free(context->memory, joiner);
        memory_free(context->memory, lanes);
        return NULL;
    }
    *joiner = (Joiner){.context = context, .residue = residue, .lanes = lanes};
    return joiner;
}

void joiner_free(Joiner *joiner) {
    if (!joiner) {
        return;
    }
    Memory *memory = joiner->context->memory;
    for (unsigned worker = 0; worker < workers_count(joiner->context->workers); worker++) {
        for (Lane *lane = joiner->lanes[worker], *next; lane; lane = next) {
            next = lane->fault_lane;
            release_columns(memory, lane);
            memory_free(memory, lane);
        }
    }
    memory_free(memory, joiner->lanes);
    memory_free(memory, joiner);
}

void lane_inputs(const Lane *lane, const Step *step, Value **columns) {
    for (unsigned i = 0; i < step->inputs.count; i++) {
        if (step->inputs.items[i] != NO_COLUMN) {
            *columns++ = lane_input(lane, step, i);
        }
    }
}

void lane_select(Lane *lane, const Step *step, size_t kept, size_t *count) {
    for (unsigned i = 0; kept < *count && i < step->live.count; i++) {
        Value *column = lane_column(lane, step->live.items[i]);
        for (size_t row = 0; row < kept; row++) {
            column[row] = column[lane->selection[row]];
        }
    }
    *count = kept;
}

void lane_keep(Lane *lane, const Step *step, const RowSet *kept, size_t *count) {
    *count = row_set_size(kept);
    for (unsigned i = 0; *count < kept->row_count && i < step->live.count; i++) {
        Value *column = lane_column(lane, step->live.items[i]);
        row_set_gather(kept, column, column);
    }
}

static Status deliver(Lane *lane, size_t count) {
    const Plan *plan = lane->joiner->plan;
    const Sink *sink = lane->joiner->sink;
    Batch batch = {lane->results, 0, count};
    for (unsigned i = lane->fault ? plan->output_count : 0; i < plan->results.count; i++) {
        if (!lane->fault || !lane->is_missing[plan->results.items[i]]) {
            lane->results[batch.width++] = lane_column(lane, plan->results.items[i]);
        }
    }
    return lane->fault ? sink->take_fault(sink->data, lane->fault, &batch)
                       : sink->take(sink->data, lane->worker, &batch);
}

static void mark_outputs(Lane *lane, const Step *step, bool is_missing) {
    for (unsigned i = 0; i < step->outputs.count; i++) {
        if (step->outputs.items[i] != NO_COLUMN) {
            lane->is_missing[step->outputs.items[i]] = is_missing;
        }
    }
}

/* Passes on which columns have no value, and tells whether the step needs one of them. */
static bool lacks_input(Lane *lane, const Step *step) {
    bool lacks = false;
    for (unsigned i = 0; i < step->inputs.count; i++) {
        lacks |= step->inputs.items[i] != NO_COLUMN && lane->is_missing[step->inputs.items[i]];
    }
    mark_outputs(lane, step, lacks);
    for (unsigned i = 0; step_expands(step) && i < step->live.count; i++) {
        lane->is_missing[step->carried_to + i] = lane->is_missing[step->live.items[i]];
    }
    return lacks;
}

static Status skip_expansion(Lane *lane, const Step *step, size_t count) {
    for (size_t row = 0; row < count; row++) {
        lane->selection[row] = (uint32_t)row;
    }
    return lane_descend(lane, lane, step, 0, count);
}

static Status run_steps(Lane *lane, const Step *step, size_t count) {
    const Plan *plan = lane->joiner->plan;
    if (++lane->batches == BATCHES_BETWEEN_POLLS) {
        lane->batches = 0;
        TRY(context_poll(lane->joiner->context));
    }
    for (const Step *end = step_at(plan, plan->steps->len); step < end && count > 0; step++) {
        size_t position = (size_t)(step - step_at(plan, 0));
        if (position < 64 && lane->sifted >> position & 1) {
            continue;
        }
        if (!lane->fault || !lacks_input(lane, step)) {
            TRY(STEP_FUNCTIONS[step->kind](lane, step, &count));
        } else if (step_expands(step)) {
            return skip_expansion(lane, step, count);
        }
    }
    return count > 0 ? deliver(lane, count) : STATUS_OK;
}

Status lane_descend(Lane *lane, const Lane *parent, const Step *step, size_t first, size_t count) {
    for (unsigned i = 0; i < step->live.count; i++) {
        const Value *from = lane_column(parent, step->live.items[i]) + first;
        Value *to = lane_column(lane, step->carried_to + i);
        for (size_t row = 0; row < count; row++) {
            to[row] = from[lane->selection[row]];
        }
    }
    return run_steps(lane, step + 1, count);
}

Status lane_descend_from(Lane *lane, const Lane *parent, const Step *step, size_t row,
                         size_t count) {
    for (unsigned i = 0; i < step->live.count; i++) {
        column_fill(lane_column(lane, step->carried_to + i), count,
                    lane_column(parent, step->live.items[i])[row]);
    }
    return run_steps(lane, step + 1, count);
}

typedef struct {
    Joiner *joiner;
    RangeFunction *function;
    const void *work;
    size_t extent;
    size_t task_count;
} Sharing;

static Status run_share(void *data, size_t task, unsigned worker) {
    const Sharing *sharing = data;
    Lane *lane;
    TRY(joiner_lane(sharing->joiner, worker, &lane));
    return sharing->function(lane, sharing->work, sharing->extent * task / sharing->task_count,
                             sharing->extent * (task + 1) / sharing->task_count);
}

Status lane_share(Lane *lane, RangeFunction *function, const void *work, size_t extent,
                  size_t row_count) {
    if (!lane->may_fork || row_count < ROWS_WORTH_SHARING) {
        return function(lane, work, 0, extent);
    }
    Workers *workers = lane->joiner->context->workers;
    size_t most = MIN((size_t)workers_count(workers) * MOST_TASKS_FOR_WORKER, extent);
    /* Tasks get fuller batches first, and only then become more. */
    size_t few = MIN(row_count / FEWEST_ROWS_IN_TASK, (size_t)workers_count(workers) * 8);
    size_t task_count = MIN(MAX(few, row_count / BATCH_ROWS / 8), most);
    Sharing sharing = {lane->joiner, function, work, extent, task_count};
    lane->may_fork = false;
    Status status = workers_run(workers, task_count, run_share, &sharing);
    lane->may_fork = true;
    return status;
}

static bool is_division_by_zero(const Fault *fault) {
    return fault->outcome == OUTCOME_DIVISION_BY_ZERO;
}

Status lane_follow_fault(Lane *lane, const Step *step, size_t row, const Fault *fault) {
    const Sink *sink = lane->joiner->sink;
    if (!sink->take_fault || (is_division_by_zero(fault) && *sink->ignores_division_by_zero)) {
        return STATUS_OK;
    }
    /* An instance that divides by zero does not exist, so nothing in it overflows. */
    if (lane->fault && is_division_by_zero(lane->fault)) {
        fault = lane->fault;
    }
    TRY(prepare(lane->joiner, lane->worker, &lane->fault_lane));
    Lane *follower = lane->fault_lane;
    follower->fault = fault;
    for (unsigned i = 0; i < step->live.count; i++) {
        unsigned column = step->live.items[i];
        lane_column(follower, column)[0] = lane_column(lane, column)[row];
        follower->is_missing[column] = lane->fault && lane->is_missing[column];
    }
    mark_outputs(follower, step, true);
    return run_steps(follower, step + 1, 1);
}

static Status run_plan(Lane *lane, const Plan *plan) {
    Joiner *joiner = lane->joiner;
    for (unsigned i = 0; i < plan->steps->len; i++) {
        const Step *step = step_at(plan, i);
        for (unsigned table = 0; table < step->table_count; table++) {
            TRY(step->tables[table].index ? index_wake(step->tables[table].index) : STATUS_OK);
        }
        if (step->kind == STEP_DISTINCT && step->live.count <= MAX_WIDTH) {
            TRY_ALLOCATE(joiner->seen[step->value] =
                             table_new(joiner->context, step->live.count, false));
        }
    }
    return plan->steps->len == 0 ? deliver(lane, 1) : run_steps(lane, step_at(plan, 0), 1);
}

Status joiner_run(Joiner *joiner, const Plan *plan, const Value *parameters, const Sink *sink) {
    joiner->plan = plan;
    joiner->parameters = parameters;
    joiner->sink = sink;
    Lane *lane;
    TRY(joiner_lane(joiner, 0, &lane));
    lane->may_fork = plan->mode != MODE_GROUND && workers_count(joiner->context->workers) > 1;
    Status status = run_plan(lane, plan);
    for (unsigned i = 0; i < plan->distinct_count; i++) {
        table_free(joiner->seen[i]);
        joiner->seen[i] = NULL;
    }
    return status;
}
