/* The planner goes by the mean size of a group. One large group among many small ones hides in that
 * mean, though a join meets it once for each of its own rows. */
#include "eval/join/plan.h"

enum { FEWEST_ROWS = 4096, SLICES = 32, ROWS_IN_SLICE = 8 };

/* The mean, over some of the table's rows, of the size of the group that each is in. */
static double group_size_of_a_row(const PlanStep *step) {
    const StepTable *source = &step->tables[0];
    g_autofree Value *room = g_new(Value, (size_t)step->inputs.count * BATCH_ROWS);
    Value *columns[MAX_TABLE_WIDTH] = {0};
    Value *keys[MAX_WIDTH];
    for (unsigned i = 0, key_count = 0; i < step->inputs.count; i++) {
        if (step->inputs.items[i] != NO_COLUMN) {
            columns[i] = keys[key_count++] = room + (size_t)i * BATCH_ROWS;
        }
    }
    Scan scan = table_scan_all(source->table);
    size_t length = MAX(scan.extent / scan.row_count * ROWS_IN_SLICE, 1);
    double total = 0;
    size_t sampled = 0;
    for (size_t slice = 0; slice < SLICES; slice++) {
        size_t position = scan.extent * slice / SLICES;
        size_t count = scan_read(&scan, &position, MIN(position + length, scan.extent), columns);
        Group groups[BATCH_ROWS];
        index_find(source->index, keys, count, groups);
        for (size_t row = 0; row < count; row++) {
            total += (double)groups[row].count;
        }
        sampled += count;
    }
    return total / (double)MAX(sampled, 1);
}

Status plan_skewed_rows(const Plan *plan, double *rows) {
    *rows = plan_most_rows(plan);
    for (unsigned i = 1; i < plan->steps->len; i++) {
        const PlanStep *step = step_at(plan, i);
        const StepTable *source = &step->tables[0];
        if (step->kind == STEP_JOIN && step->table_count == 1 && source->index &&
            step->access.view != VIEW_RECENT && table_size(source->table) >= FEWEST_ROWS) {
            TRY(index_wake(source->index));
            double incoming =
                step_at(plan, i - 1)->kind == STEP_CONSTANT ? 1 : step_at(plan, i - 1)->rows;
            double pairs = incoming * group_size_of_a_row(step);
            *rows = MAX(*rows, pairs);
        }
    }
    return STATUS_OK;
}
