/* Steps that read the rows of tables. The first to meet enough rows shares them among threads. */
#include "eval/join/worker.h"

/* Rows that a step reads for the batch in `parent`: a scan for its row `row`, or `groups`. */
typedef struct {
    const JoinWorker *parent;
    const PlanStep *step;
    const StepTable *source;
    Scan scan;
    size_t row;
    const Group *groups;
} StepReading;

static Value *condition_output(const JoinWorker *worker, const PlanStep *step) {
    return worker_output(worker, step, step->inputs.count);
}

static bool holds_conditions(const PlanStep *step, const StepTable *source) {
    return source->table == step->access.possible;
}

/* Where each of the table's columns goes. A value after the literal's arguments is its condition.
 */
static void list_outputs(const JoinWorker *worker, const PlanStep *step, Value **columns) {
    for (unsigned i = 0; i < step->outputs.count; i++) {
        columns[i] = worker_output(worker, step, i);
    }
}

static void fill_conditions(const JoinWorker *worker, const StepReading *reading, size_t count) {
    Value *conditions = condition_output(worker, reading->step);
    if (conditions && !holds_conditions(reading->step, reading->source)) {
        column_fill(conditions, count, CONDITION_TRUE);
    }
}

static size_t expand_groups(const StepTable *source, const Group *groups, size_t group_count,
                            Expansion *expansion, uint32_t *parents, Value *const *columns) {
    return source->has_runs
               ? table_expand_runs(source->table, groups, group_count, expansion, parents, columns)
               : index_expand(source->index, groups, group_count, expansion, parents, columns);
}

static Status read_range(JoinWorker *worker, const void *work, size_t first, size_t end) {
    const StepReading *reading = work;
    Value *columns[MAX_TABLE_WIDTH];
    list_outputs(worker, reading->step, columns);
    Expansion expansion = {0};
    for (;;) {
        size_t count = reading->groups
                           ? expand_groups(reading->source, reading->groups + first, end - first,
                                           &expansion, worker->selection, columns)
                           : scan_read(&reading->scan, &first, end, columns);
        if (count == 0) {
            return STATUS_OK;
        }
        fill_conditions(worker, reading, count);
        TRY(reading->groups
                ? worker_descend(worker, reading->parent, reading->step, first, count)
                : worker_descend_from(worker, reading->parent, reading->step, reading->row, count));
    }
}

static Status read_scan(JoinWorker *worker, const PlanStep *step, const StepTable *source,
                        Scan scan, size_t row) {
    StepReading reading = {worker, step, source, scan, row, NULL};
    return worker_share(worker, read_range, &reading, scan.extent, scan.row_count);
}

static Status take_poured(void *data, unsigned worker_number, const Batch *batch) {
    const StepReading *reading = data;
    JoinWorker *worker;
    TRY(joiner_worker(reading->parent->joiner, worker_number, &worker));
    for (unsigned column = 0; column < batch->width; column++) {
        Value *output = worker_output(worker, reading->step, column);
        if (output) {
            memcpy(output, batch->columns[column], batch->count * sizeof *output);
        }
    }
    return worker_descend_from(worker, worker, reading->step, 0, batch->count);
}

/* It is the plan's first step, and takes all threads. */
static Status scan_stream(JoinWorker *worker, const PlanStep *step, size_t *count) {
    assert(*count == 1 && step->live.count == 0 && !worker->fault);
    const JoinStream *stream = step->access.stream;
    *count = 0;
    worker->may_fork = false;
    return stream->pour(stream->data, take_poured, &(StepReading){worker, step});
}

Status step_scan(JoinWorker *worker, const PlanStep *step, size_t *count) {
    if (step->access.stream) {
        return scan_stream(worker, step, count);
    }
    for (unsigned i = 0; i < step->table_count; i++) {
        const StepTable *source = &step->tables[i];
        bool is_sifted = false;
        TRY(*count == 1 ? bitmap_scan(worker, step, source, &is_sifted) : STATUS_OK);
        Scan scan = step->access.view == VIEW_RECENT ? table_scan_recent(source->table)
                                                     : table_scan_all(source->table);
        for (size_t row = 0; !is_sifted && row < *count; row++) {
            TRY(read_scan(worker, step, source, scan, row));
        }
    }
    *count = 0;
    return STATUS_OK;
}

Status step_slice(JoinWorker *worker, const PlanStep *step, size_t *count) {
    Value *key;
    worker_inputs(worker, step, &key);
    Scan scan;
    TRY(table_scan_slice(step->tables[0].table, key[0], &scan));
    *count = 0;
    return read_scan(worker, step, &step->tables[0], scan, 0);
}

static Group *find_groups(const JoinWorker *worker, const PlanStep *step, const StepTable *source,
                          size_t count) {
    Value *keys[MAX_WIDTH];
    Group *groups = (void *)worker_column(worker, step->groups);
    worker_inputs(worker, step, keys);
    if (source->has_runs) {
        table_find_runs(source->table, keys[0], count, groups);
    } else {
        index_find(source->index, keys, count, groups);
    }
    return groups;
}

static Status join_groups(JoinWorker *worker, const PlanStep *step, const StepTable *source,
                          size_t count) {
    Group *groups = find_groups(worker, step, source, count);
    size_t row_count = 0;
    for (size_t row = 0; worker->may_fork && row < count; row++) {
        if (source->index && groups[row].count >= (size_t)ROWS_WORTH_SHARING * 4) {
            TRY(read_scan(worker, step, source, index_scan(source->index, groups[row]), row));
            groups[row].count = 0;
        }
        row_count += groups[row].count;
    }
    StepReading reading = {.parent = worker, .step = step, .source = source, .groups = groups};
    return worker_share(worker, read_range, &reading, count, row_count);
}

/* Gives the rows that the table has, and leaves what it holds for each in `found`. */
static RowSet find_rows(const JoinWorker *worker, const PlanStep *step, const StepTable *source,
                        size_t count, Value *found) {
    Value *keys[MAX_WIDTH];
    worker_inputs(worker, step, keys);
    table_find(source->table, keys, count, found);
    bool has_value = source->key_width < step->inputs.count;
    const Value *expected = has_value ? worker_input(worker, step, source->key_width) : NULL;
    RowSet present = row_set_all(count);
    if (expected) {
        row_set_keep_order(&present, found, expected, RELATION_EQUAL);
    } else {
        row_set_keep_value(&present, found, VALUE_UNDEFINED, false);
    }
    return present;
}

/* Where a table's value goes: it is the literal's last argument, or else its condition. */
static Value *value_output(const JoinWorker *worker, const PlanStep *step,
                           const StepTable *source) {
    return worker_output(worker, step, source->key_width);
}

static Status join_by_key(JoinWorker *worker, const PlanStep *step, const StepTable *source,
                          size_t count) {
    RowSet present = find_rows(worker, step, source, count, worker->found[0]);
    size_t kept = row_set_list(&present, worker->selection);
    Value *values = value_output(worker, step, source);
    for (size_t row = 0; values && row < kept; row++) {
        values[row] = worker->found[0][worker->selection[row]];
    }
    fill_conditions(worker, &(StepReading){.step = step, .source = source}, kept);
    return worker_descend(worker, worker, step, 0, kept);
}

Status step_join(JoinWorker *worker, const PlanStep *step, size_t *count) {
    for (unsigned i = 0; i < step->table_count; i++) {
        const StepTable *source = &step->tables[i];
        TRY(source->index || source->has_runs ? join_groups(worker, step, source, *count)
                                              : join_by_key(worker, step, source, *count));
    }
    *count = 0;
    return STATUS_OK;
}

Status step_probe(JoinWorker *worker, const PlanStep *step, size_t *count) {
    Value *values = value_output(worker, step, &step->tables[0]);
    RowSet present =
        find_rows(worker, step, &step->tables[0], *count, values ? values : worker->found[0]);
    worker_keep(worker, step, &present, count);
    return STATUS_OK;
}

Status step_exists(JoinWorker *worker, const PlanStep *step, size_t *count) {
    const Group *groups = find_groups(worker, step, &step->tables[0], *count);
    size_t kept = 0;
    for (size_t row = 0; row < *count; row++) {
        worker->selection[kept] = (uint32_t)row;
        kept += groups[row].count > 0;
    }
    worker_select(worker, step, kept, count);
    return STATUS_OK;
}

typedef struct {
    const JoinWorker *parent;
    const PlanStep *step;
    GroupList lists[2];
} Intersection;

static Status intersect_range(JoinWorker *worker, const void *work, size_t first, size_t end) {
    const Intersection *intersection = work;
    GroupList lists[2] = {intersection->lists[0], intersection->lists[1]};
    lists[0].groups += first;
    lists[1].groups += first;
    Value *values = worker_output(worker, intersection->step, 0);
    Expansion expansion = {0};
    for (size_t count; (count = index_intersect(lists, end - first, &expansion, worker->selection,
                                                values)) > 0;) {
        TRY(worker_descend(worker, intersection->parent, intersection->step, first, count));
    }
    return context_poll(worker->joiner->context);
}

static size_t shorter_rows(const GroupList lists[2], size_t count) {
    size_t row_count = 0;
    for (size_t row = 0; lists[0].groups && lists[1].groups && row < count; row++) {
        row_count += MIN(lists[0].groups[row].count, lists[1].groups[row].count);
    }
    return row_count;
}

Status step_intersect(JoinWorker *worker, const PlanStep *step, size_t *count) {
    Value *keys[2 * MAX_WIDTH];
    worker_inputs(worker, step, keys);
    Intersection intersection = {.parent = worker, .step = step};
    for (unsigned side = 0; side < 2; side++) {
        Group *groups = (void *)worker_column(worker, step->groups + 2 * side);
        const Index *index = step->tables[side].index;
        index_find(index, keys + side * step->tables[0].key_width, *count, groups);
        intersection.lists[side] = (GroupList){index, groups};
    }
    size_t row_count = worker->may_fork ? shorter_rows(intersection.lists, *count) : 0;
    size_t extent = *count;
    *count = 0;
    return worker_share(worker, intersect_range, &intersection, extent, row_count);
}

Status step_distinct(JoinWorker *worker, const PlanStep *step, size_t *count) {
    Table *seen = worker->joiner->seen[step->value];
    if (!seen || worker->fault) {
        return STATUS_OK;
    }
    Value *columns[MAX_WIDTH];
    for (unsigned i = 0; i < step->live.count; i++) {
        columns[i] = worker_column(worker, step->live.items[i]);
    }
    size_t kept = 0;
    TRY(table_offer_new(seen, worker->worker_number, &(Batch){columns, step->live.count, *count},
                        worker->selection, &kept));
    worker_select(worker, step, kept, count);
    return STATUS_OK;
}
