#include "eval/monotone/running.h"

/* Rows to take from the queue for one round. A round costs about as much as showing a steady pace
 * of rows too early does; the slowest is for where they cannot be shown at all. */
enum { SLOWEST_PACE = 4, STEADY_PACE = 64, FASTEST_PACE = 1 << 14 };

/* A group whose value has been superseded so often waits until it is the very best, and so final.
 * Otherwise one with many readers could make each round slow. */
enum { MOST_CORRECTIONS = 4 };

/* Best first has failed once it has shown each group so many values, on average. */
enum { MOST_VALUES_FOR_A_GROUP = 2 };

static Status keep_better(const void *data, Value held, Value offered, Value *combined) {
    const Betterment *betterment = data;
    *combined = is_better(betterment->store, betterment->trend, offered, held) ? offered : held;
    return STATUS_OK;
}

ValueMerge merge_to_best(const Betterment *betterment) {
    return (ValueMerge){keep_better, betterment};
}

static Status merge_best(const RunningAggregate *running, Table *table, unsigned worker,
                         const Batch *batch) {
    return table_merge(table, worker, batch,
                       merge_to_best(&(Betterment){running->context->store, running->trend}));
}

static bool beats(const RunningAggregate *running, Value first, Value second) {
    return is_better(running->context->store, running->trend, first, second);
}

Status running_start(RunningAggregate *running) {
    Context *context = running->context;
    unsigned width = running->symbol->arity + 1;
    running->queue = (BestQueue){context, running->trend, width};
    running->taken = (Rows){.memory = context->memory, .width = width};
    running->pace = STEADY_PACE;
    running->frontier = VALUE_UNDEFINED;
    TRY_ALLOCATE(running->totals = table_new(context, running->symbol->arity, true));
    TRY_ALLOCATE(running->corrections = table_new(context, running->symbol->arity, true));
    table_set_tracking(running->totals, true);
    Accumulator empty = accumulator_empty(running->symbol->aggregate);
    TRY(accumulator_value(&empty, running->symbol->aggregate, context->store, &running->empty));
    return running->showing == SHOWN_BEST_FIRST ? rows_reserve(&running->taken, BATCH_ROWS)
                                                : STATUS_OK;
}

void running_free(RunningAggregate *running) {
    if (running->context) {
        table_free(running->totals);
        table_free(running->corrections);
        queue_free(&running->queue);
        rows_free(&running->taken);
    }
}

/* The batch's groups, with `values` after them. */
static Batch with_values(const RunningAggregate *running, const Batch *batch, Value *values,
                         Value **columns) {
    unsigned arity = running->symbol->arity;
    for (unsigned column = 0; column < arity; column++) {
        columns[column] = batch->columns[column];
    }
    columns[arity] = values;
    return (Batch){columns, arity + 1, batch->count};
}

static Status add_amounts(const void *data, Value held, Value offered, Value *sum) {
    if (value_is_small(held | offered) && !__builtin_add_overflow(held, offered, sum)) {
        return STATUS_OK;
    }
    const RunningAggregate *running = data;
    Outcome outcome =
        operator_apply(running->context->store, OPERATOR_ADD, (Value[]){held, offered}, 2, sum);
    TRY(outcome == OUTCOME_NO_MEMORY ? STATUS_LIMIT : STATUS_OK);
    return outcome == OUTCOME_VALUE ? STATUS_OK : STATUS_PROGRAM;
}

/* What one tuple adds to a count or sum. */
static Status amount_of(const RunningAggregate *running, Value weight, ElementUse use,
                        Value *amount) {
    AggregateKind kind = running->symbol->aggregate;
    Accumulator alone = accumulator_empty(kind);
    accumulator_add(&alone, kind, running->context->store, weight);
    TRY(accumulator_value(&alone, kind, running->context->store, amount));
    return use == ELEMENTS_GROWING && beats(running, running->empty, *amount) ? STATUS_PROGRAM
                                                                              : STATUS_OK;
}

Status running_add(RunningAggregate *running, unsigned worker, const Batch *elements,
                   ElementUse use) {
    WeightUse weight_use = aggregate_weights(running->symbol->aggregate);
    const Value *weights = elements->columns[running->symbol->arity];
    Value values[BATCH_ROWS];
    for (size_t row = 0; row < elements->count; row++) {
        values[row] = weight_use == WEIGHTS_IGNORED ? value_from_small(1) : weights[row];
        if (weight_use == WEIGHTS_SUMMED && (!value_is_small(values[row]) || values[row] < 0)) {
            TRY(amount_of(running, weights[row], use, &values[row]));
        }
    }
    Value *columns[MAX_TABLE_WIDTH];
    Batch batch = with_values(running, elements, values, columns);
    return weight_use == WEIGHTS_COMPARED
               ? merge_best(running, running->totals, worker, &batch)
               : table_merge(running->totals, worker, &batch, (ValueMerge){add_amounts, running});
}

static Status show_at_once(void *data, unsigned worker, const Batch *batch) {
    const RunningAggregate *running = data;
    return merge_best(running, running->shown, worker, batch);
}

static Status show_if_final(const RunningAggregate *running, const Batch *batch) {
    const Value *values = batch->columns[batch->width - 1];
    Value finals[BATCH_ROWS];
    table_find(running->finals, batch->columns, batch->count, finals);
    uint32_t reached[BATCH_ROWS];
    size_t count = 0;
    for (size_t row = 0; row < batch->count; row++) {
        if (values[row] == finals[row]) {
            reached[count++] = (uint32_t)row;
        } else if (finals[row] == VALUE_UNDEFINED || beats(running, values[row], finals[row])) {
            return STATUS_PROGRAM;
        }
    }
    return batch_select(batch, reached, count, 0, offer_batch, running->shown);
}

static Status enqueue(RunningAggregate *running, const Batch *batch) {
    for (size_t row = 0; running->frontier != VALUE_UNDEFINED && row < batch->count; row++) {
        running->has_gone_back |=
            beats(running, batch->columns[batch->width - 1][row], running->frontier);
    }
    return queue_add(&running->queue, batch);
}

/* Takes groups with their values. */
static Status show(void *data, unsigned worker, const Batch *batch) {
    RunningAggregate *running = data;
    switch (running->showing) {
    case SHOWN_BEST_FIRST:
        return enqueue(running, batch);
    case SHOWN_WHEN_FINAL:
        return show_if_final(running, batch);
    case SHOWN_AT_ONCE:
        break;
    }
    return show_at_once(running, worker, batch);
}

/* Hands on the rows whose value is still their key's total. */
static Status select_current(RunningAggregate *running, const Batch *batch, BatchSink sink) {
    Value totals[BATCH_ROWS];
    table_find(running->totals, batch->columns, batch->count, totals);
    uint32_t current[BATCH_ROWS];
    size_t count = 0;
    for (size_t row = 0; row < batch->count; row++) {
        current[count] = (uint32_t)row;
        count += totals[row] == batch->columns[batch->width - 1][row];
    }
    return batch_select(batch, current, count, 0, sink, running);
}

static Status show_if_group(void *data, unsigned worker, const Batch *batch) {
    const RunningAggregate *running = data;
    return route_select(&(Route){.only = running->groups}, worker, batch, show, data);
}

static Status show_change(void *running, unsigned worker, const Batch *batch) {
    (void)worker;
    return select_current(running, batch, show_if_group);
}

Status running_show_changes(RunningAggregate *running) {
    TRY(table_advance(running->totals));
    return table_visit_recent(running->context, running->totals, show_change, running);
}

Status running_show_groups(void *data, unsigned worker, const Batch *groups) {
    RunningAggregate *running = data;
    Value totals[BATCH_ROWS];
    table_find(running->totals, groups->columns, groups->count, totals);
    uint32_t rows[2][BATCH_ROWS];
    size_t counts[2] = {0, 0};
    for (size_t row = 0; row < groups->count; row++) {
        bool is_empty = totals[row] == VALUE_UNDEFINED;
        totals[row] = is_empty ? running->empty : totals[row];
        rows[is_empty][counts[is_empty]++] = (uint32_t)row;
    }
    Value *columns[MAX_TABLE_WIDTH];
    Batch batch = with_values(running, groups, totals, columns);
    TRY(batch_select(&batch, rows[false], counts[false], worker, show, running));
    /* Empty groups would only lie at the bottom of the queue. */
    return batch_select(&batch, rows[true], counts[true], worker,
                        running->showing == SHOWN_BEST_FIRST ? show_at_once : show, running);
}

static Status count_corrections(void *data, unsigned worker, const Batch *batch) {
    const RunningAggregate *running = data;
    Value ones[BATCH_ROWS];
    for (size_t row = 0; row < batch->count; row++) {
        ones[row] = value_from_small(1);
    }
    Value *columns[MAX_TABLE_WIDTH];
    Batch counted = with_values(running, batch, ones, columns);
    return table_merge(running->corrections, worker, &counted, (ValueMerge){add_amounts, running});
}

/* Shows rows from the queue, and counts those that supersede a value. */
static Status show_taken(void *data, unsigned worker, const Batch *batch) {
    RunningAggregate *running = data;
    Value before[BATCH_ROWS];
    table_find(running->shown, batch->columns, batch->count, before);
    uint32_t superseding[BATCH_ROWS];
    size_t count = 0;
    for (size_t row = 0; row < batch->count; row++) {
        bool is_change = before[row] != batch->columns[batch->width - 1][row];
        superseding[count] = (uint32_t)row;
        count += is_change && before[row] != VALUE_UNDEFINED && before[row] != running->empty;
        running->shown_count += is_change;
    }
    if (count * 8 <= batch->count) {
        running->pace = MIN(running->pace + batch->count / 8 + 1, FASTEST_PACE);
    } else {
        running->pace = MAX(running->pace / 2, MIN(running->pace + 1, STEADY_PACE));
    }
    TRY(batch_select(batch, superseding, count, worker, count_corrections, running));
    return show_at_once(running, worker, batch);
}

static Status put_back(void *data, unsigned worker, const Batch *batch) {
    (void)worker;
    RunningAggregate *running = data;
    return queue_add(&running->queue, batch);
}

static Status show_unless_early(void *data, unsigned worker, const Batch *batch) {
    RunningAggregate *running = data;
    Value corrections[BATCH_ROWS];
    table_find(running->corrections, batch->columns, batch->count, corrections);
    uint32_t rows[2][BATCH_ROWS];
    size_t counts[2] = {0, 0};
    for (size_t row = 0; row < batch->count; row++) {
        bool is_early = corrections[row] != VALUE_UNDEFINED &&
                        value_to_small(corrections[row]) >= MOST_CORRECTIONS &&
                        batch->columns[batch->width - 1][row] != running->frontier;
        rows[is_early][counts[is_early]++] = (uint32_t)row;
    }
    TRY(batch_select(batch, rows[false], counts[false], worker, show_taken, running));
    if (counts[true] * 2 > batch->count) {
        running->pace = MAX(running->pace / 2, SLOWEST_PACE);
    }
    return batch_select(batch, rows[true], counts[true], worker, put_back, running);
}

Status running_show_next(RunningAggregate *running) {
    /* Where values get better along the way, best first can take exponential time. Showing each
     * change at once is the algorithm of Bellman and Ford. */
    if (running->has_gone_back &&
        running->shown_count > MOST_VALUES_FOR_A_GROUP * table_size(running->shown)) {
        running->showing = SHOWN_AT_ONCE;
    }
    size_t left = queue_size(&running->queue);
    left = running->showing == SHOWN_AT_ONCE ? left : MIN(left, running->pace);
    for (bool is_first = true; left > 0; is_first = false) {
        Batch batch = {running->taken.columns, running->taken.width, MIN(left, BATCH_ROWS)};
        queue_take(&running->queue, batch.count, batch.columns);
        running->frontier = is_first ? batch.columns[batch.width - 1][0] : running->frontier;
        left -= batch.count;
        TRY(select_current(running, &batch,
                           running->showing == SHOWN_AT_ONCE ? show_at_once : show_unless_early));
        TRY(context_poll(running->context));
    }
    return STATUS_OK;
}
