/* Steps that read the rows of tables. The first to meet enough rows shares them among threads. */
#include "eval/join/worker.h"

/* Rows that a step reads for the batch in `parent`: a scan for its row `row`, or `groups`. */
typedef struct {
    const Lane *parent;
    const Step *step;
    const StepTable *source;
    Scan scan;
    size_t row;
    const Group *groups;
} Reading;

static Value *condition_output(const Lane *lane, const Step *step) {
    return lane_output(lane, step, step->inputs.count);
}

static bool holds_conditions(const Step *step, const StepTable *source) {
    return source->table == step->access.possible;
}

/* Where each of the table's columns goes. A value after the literal's arguments is its condition.
 */
static void list_outputs(const Lane *lane, const Step *step, Value **columns) {
    for (unsigned i = 0; i < step->outputs.count; i++) {
        columns[i] = lane_output(lane, step, i);
    }
}

static void fill_conditions(const Lane *lane, const Reading *reading, size_t count) {
    Value *conditions = condition_output(lane, reading->step);
    if (conditions && !holds_conditions(reading->step, reading->source)) {
        column_fill(conditions, count, CONDITION_TRUE);
    }
}

static Status read_range(Lane *lane, const void *work, size_t first, size_t end) {
    const Reading *reading = work;
    Value *columns[MAX_TABLE_WIDTH];
    list_outputs(lane, reading->step, columns);
    Expansion expansion = {0};
    for (;;) {
        size_t count = reading->groups
                           ? index_expand(reading->source->index, reading->groups + first,
                                          end - first, &expansion, lane->selection, columns)
                           : scan_read(&reading->scan, &first, end, columns);
        if (count == 0) {
            return STATUS_OK;
        }
        fill_conditions(lane, reading, count);
        TRY(reading->groups
                ? lane_descend(lane, reading->parent, reading->step, first, count)
                : lane_descend_from(lane, reading->parent, reading->step, reading->row, count));
    }
}

static Status read_scan(Lane *lane, const Step *step, const StepTable *source, Scan scan,
                        size_t row) {
    Reading reading = {lane, step, source, scan, row, NULL};
    return lane_share(lane, read_range, &reading, scan.extent, scan.row_count);
}

Status step_scan(Lane *lane, const Step *step, size_t *count) {
    for (unsigned i = 0; i < step->table_count; i++) {
        const StepTable *source = &step->tables[i];
        bool is_sifted = false;
        TRY(*count == 1 ? sieve_scan(lane, step, source, &is_sifted) : STATUS_OK);
        Scan scan = step->access.view == VIEW_RECENT ? table_scan_recent(source->table)
                                                     : table_scan_all(source->table);
        for (size_t row = 0; !is_sifted && row < *count; row++) {
            TRY(read_scan(lane, step, source, scan, row));
        }
    }
    *count = 0;
    return STATUS_OK;
}

Status step_slice(Lane *lane, const Step *step, size_t *count) {
    Value *key;
    lane_inputs(lane, step, &key);
    Scan scan;
    TRY(table_scan_slice(step->tables[0].table, key[0], &scan));
    *count = 0;
    return read_scan(lane, step, &step->tables[0], scan, 0);
}

static Group *find_groups(const Lane *lane, const Step *step, const Index *index, size_t count) {
    Value *keys[MAX_WIDTH];
    Group *groups = (void *)lane_column(lane, step->groups);
    lane_inputs(lane, step, keys);
    index_find(index, keys, count, groups);
    return groups;
}

static Status join_index(Lane *lane, const Step *step, const StepTable *source, size_t count) {
    Group *groups = find_groups(lane, step, source->index, count);
    size_t row_count = 0;
    for (size_t row = 0; lane->may_fork && row < count; row++) {
        if (groups[row].count >= (size_t)ROWS_WORTH_SHARING * 4) {
            TRY(read_scan(lane, step, source, index_scan(source->index, groups[row]), row));
            groups[row].count = 0;
        }
        row_count += groups[row].count;
    }
    Reading reading = {.parent = lane, .step = step, .source = source, .groups = groups};
    return lane_share(lane, read_range, &reading, count, row_count);
}

/* Gives the rows that the table has, and leaves what it holds for each in `found`. */
static RowSet find_rows(const Lane *lane, const Step *step, const StepTable *source, size_t count,
                        Value *found) {
    Value *keys[MAX_WIDTH];
    lane_inputs(lane, step, keys);
    table_find(source->table, keys, count, found);
    bool has_value = source->key_width < step->inputs.count;
    const Value *expected = has_value ? lane_input(lane, step, source->key_width) : NULL;
    RowSet present = row_set_all(count);
    if (expected) {
        row_set_keep_order(&present, found, expected, RELATION_EQUAL);
    } else {
        row_set_keep_value(&present, found, VALUE_UNDEFINED, false);
    }
    return present;
}

/* Where a table's value goes: it is the literal's last argument, or else its condition. */
static Value *value_output(const Lane *lane, const Step *step, const StepTable *source) {
    return lane_output(lane, step, source->key_width);
}

static Status join_by_key(Lane *lane, const Step *step, const StepTable *source, size_t count) {
    RowSet present = find_rows(lane, step, source, count, lane->found[0]);
    size_t kept = row_set_list(&present, lane->selection);
    Value *values = value_output(lane, step, source);
    for (size_t row = 0; values && row < kept; row++) {
        values[row] = lane->found[0][lane->selection[row]];
    }
    fill_conditions(lane, &(Reading){.step = step, .source = source}, kept);
    return lane_descend(lane, lane, step, 0, kept);
}

Status step_join(Lane *lane, const Step *step, size_t *count) {
    for (unsigned i = 0; i < step->table_count; i++) {
        const StepTable *source = &step->tables[i];
        TRY(source->index ? join_index(lane, step, source, *count)
                          : join_by_key(lane, step, source, *count));
    }
    *count = 0;
    return STATUS_OK;
}

Status step_probe(Lane *lane, const Step *step, size_t *count) {
    Value *values = value_output(lane, step, &step->tables[0]);
    RowSet present =
        find_rows(lane, step, &step->tables[0], *count, values ? values : lane->found[0]);
    lane_keep(lane, step, &present, count);
    return STATUS_OK;
}

Status step_exists(Lane *lane, const Step *step, size_t *count) {
    const Group *groups = find_groups(lane, step, step->tables[0].index, *count);
    size_t kept = 0;
    for (size_t row = 0; row < *count; row++) {
        lane->selection[kept] = (uint32_t)row;
        kept += groups[row].count > 0;
    }
    lane_select(lane, step, kept, count);
    return STATUS_OK;
}

typedef struct {
    const Lane *parent;
    const Step *step;
    GroupList lists[2];
} Intersection;

static Status intersect_range(Lane *lane, const void *work, size_t first, size_t end) {
    const Intersection *intersection = work;
    GroupList lists[2] = {intersection->lists[0], intersection->lists[1]};
    lists[0].groups += first;
    lists[1].groups += first;
    Value *values = lane_output(lane, intersection->step, 0);
    Expansion expansion = {0};
    for (size_t count;
         (count = index_intersect(lists, end - first, &expansion, lane->selection, values)) > 0;) {
        TRY(lane_descend(lane, intersection->parent, intersection->step, first, count));
    }
    return context_poll(lane->joiner->context);
}

static size_t shorter_rows(const GroupList lists[2], size_t count) {
    size_t row_count = 0;
    for (size_t row = 0; lists[0].groups && lists[1].groups && row < count; row++) {
        row_count += MIN(lists[0].groups[row].count, lists[1].groups[row].count);
    }
    return row_count;
}

Status step_intersect(Lane *lane, const Step *step, size_t *count) {
    Value *keys[2 * MAX_WIDTH];
    lane_inputs(lane, step, keys);
    Intersection intersection = {.parent = lane, .step = step};
    for (unsigned side = 0; side < 2; side++) {
        Group *groups = (void *)lane_column(lane, step->groups + 2 * side);
        const Index *index = step->tables[side].index;
        index_find(index, keys + side * step->tables[0].key_width, *count, groups);
        intersection.lists[side] = (GroupList){index, groups};
    }
    size_t row_count = lane->may_fork ? shorter_rows(intersection.lists, *count) : 0;
    size_t extent = *count;
    *count = 0;
    return lane_share(lane, intersect_range, &intersection, extent, row_count);
}

Status step_distinct(Lane *lane, const Step *step, size_t *count) {
    Table *seen = lane->joiner->seen[step->value];
    if (!seen || lane->fault) {
        return STATUS_OK;
    }
    Value *columns[MAX_WIDTH];
    for (unsigned i = 0; i < step->live.count; i++) {
        columns[i] = lane_column(lane, step->live.items[i]);
    }
    size_t kept = 0;
    TRY(table_offer_new(seen, lane->worker, &(Batch){columns, step->live.count, *count},
                        lane->selection, &kept));
    lane_select(lane, step, kept, count);
    return STATUS_OK;
}
