/* Steps that make several rows from one without reading a table. */
#include "eval/aggregate/summary.h"
#include "eval/join/worker.h"

/* Collects the new rows, and hands them on whenever they fill a batch. */
typedef struct {
    JoinWorker *worker;
    const PlanStep *step;
    size_t count;
} Offspring;

static Status flush(Offspring *offspring) {
    size_t count = offspring->count;
    offspring->count = 0;
    return worker_descend(offspring->worker, offspring->worker, offspring->step, 0, count);
}

static Status add_row(Offspring *offspring, size_t parent, Value value) {
    offspring->worker->selection[offspring->count] = (uint32_t)parent;
    worker_output(offspring->worker, offspring->step, 0)[offspring->count] = value;
    return ++offspring->count == BATCH_ROWS ? flush(offspring) : STATUS_OK;
}

static Status expand_each(JoinWorker *worker, const PlanStep *step, size_t *count,
                          Status (*expand)(Offspring *offspring, size_t row)) {
    Offspring offspring = {worker, step, 0};
    for (size_t row = 0; row < *count; row++) {
        TRY(expand(&offspring, row));
    }
    *count = 0;
    return flush(&offspring);
}

static Value input(const Offspring *offspring, unsigned index, size_t row) {
    return worker_input(offspring->worker, offspring->step, index)[row];
}

static Status take_fed_rows(void *data, size_t count) {
    Offspring *offspring = data;
    offspring->count = count;
    return flush(offspring);
}

static Status feed_range(JoinWorker *worker, const void *work, size_t first, size_t end) {
    const PlanStep *step = work;
    const JoinFeed *feed = worker->joiner->plan->feed;
    Value *columns[MAX_WIDTH];
    for (unsigned i = 0; i < step->outputs.count; i++) {
        columns[i] = worker_output(worker, step, i);
    }
    FeedOutlet outlet = {columns, take_fed_rows, &(Offspring){worker, step, 0}};
    return feed->produce(feed->source, first, end, &outlet);
}

Status step_feed(JoinWorker *worker, const PlanStep *step, size_t *count) {
    assert(*count == 1 && step->live.count == 0);
    const JoinFeed *feed = worker->joiner->plan->feed;
    *count = 0;
    return worker_share(worker, feed_range, step, feed->extent, feed->extent + (size_t)feed->rows);
}

Status worker_refuse_interval(JoinWorker *worker, const PlanStep *step, size_t row) {
    Fault fault;
    fault.operation = OPERATOR_INTERVAL;
    fault.operand_count = 2;
    fault.operands[0] = worker_input(worker, step, 0)[row];
    fault.operands[1] = worker_input(worker, step, 1)[row];
    fault.location = step->literal ? step->literal->location : worker->joiner->plan->rule->location;
    Value none;
    fault.outcome = operator_apply(worker->joiner->context->store, fault.operation, fault.operands,
                                   fault.operand_count, &none);
    return fault.outcome == OUTCOME_OVERFLOW ? worker_follow_fault(worker, step, row, &fault)
                                             : STATUS_OK;
}

static Status expand_range(Offspring *offspring, size_t row) {
    Store *store = offspring->worker->joiner->context->store;
    int64_t low;
    int64_t high;
    if (!value_integer(store, input(offspring, 0, row), &low) ||
        !value_integer(store, input(offspring, 1, row), &high)) {
        return worker_refuse_interval(offspring->worker, offspring->step, row);
    }
    if (low > high) {
        return STATUS_OK;
    }
    for (int64_t member = low;; member++) {
        Value value;
        if (member >= VALUE_SMALL_MIN && member <= VALUE_SMALL_MAX) {
            value = value_from_small(member);
        } else {
            TRY(store_number(store, (Number){member, 0}, &value));
        }
        TRY(add_row(offspring, row, value));
        if (member == high) {
            return STATUS_OK;
        }
    }
}

Status step_range(JoinWorker *worker, const PlanStep *step, size_t *count) {
    return expand_each(worker, step, count, expand_range);
}

static Status add_case(Offspring *offspring, size_t row, Value value, Value condition) {
    worker_output(offspring->worker, offspring->step, 1)[offspring->count] = condition;
    return add_row(offspring, row, value);
}

/* The value is read under `not`, so assuming it must not make the head depend on it. */
static Status expand_cases(Offspring *offspring, size_t row) {
    Residue *residue = offspring->worker->joiner->residue;
    Value found = input(offspring, 0, row);
    if (!value_is_marker(found)) {
        return add_case(offspring, row, found, CONDITION_TRUE);
    }
    Application application = *residue_application(residue, found);
    for (uint32_t i = 0; i < application.count; i++) {
        TRY(add_case(offspring, row, residue->ground.values.items[application.first_value + i],
                     condition_of(GROUND_ATOM, application.first_atom + i, SIGN_NOT_NOT)));
    }
    Value defined;
    TRY(residue_compare(residue, found, RELATION_EQUAL, found, &defined));
    return add_case(offspring, row, VALUE_UNDEFINED, condition_with_sign(defined, SIGN_NOT));
}

Status step_cases(JoinWorker *worker, const PlanStep *step, size_t *count) {
    return expand_each(worker, step, count, expand_cases);
}

static Status expand_totals(Offspring *offspring, size_t row) {
    const Joiner *joiner = offspring->worker->joiner;
    Value found = input(offspring, 0, row);
    if (!value_is_marker(found)) {
        return add_row(offspring, row, found);
    }
    const Summary *summary = summary_of(joiner->residue, found);
    if (joiner->plan->mode == MODE_CERTAIN) {
        return summary->low == summary->high ? add_row(offspring, row, summary->low) : STATUS_OK;
    }
    Rows values = {.memory = joiner->context->memory, .width = 1};
    Status status = summary_values(joiner->residue, summary, &values);
    for (size_t i = 0; status == STATUS_OK && i < values.count; i++) {
        status = add_row(offspring, row, values.columns[0][i]);
    }
    rows_free(&values);
    return status;
}

Status step_totals(JoinWorker *worker, const PlanStep *step, size_t *count) {
    return expand_each(worker, step, count, expand_totals);
}
