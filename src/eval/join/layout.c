#include "eval/join/plan.h"

typedef struct {
    Plan *plan;
    unsigned value_count;
    unsigned *last_use; /* by value: one more than the last step that reads it; 0 for none */
    unsigned *place;    /* by value: its column in the current batch, or NO_COLUMN */
} ColumnLayout;

static void note_uses(const ColumnLayout *layout, Columns columns, unsigned step) {
    for (unsigned i = 0; i < columns.count; i++) {
        if (columns.items[i] != NO_COLUMN) {
            layout->last_use[columns.items[i]] = step + 1;
        }
    }
}

static void translate(const ColumnLayout *layout, Columns columns) {
    for (unsigned i = 0; i < columns.count; i++) {
        if (columns.items[i] != NO_COLUMN) {
            columns.items[i] = layout->place[columns.items[i]];
        }
    }
}

/* A join that only has to find some row needs no new batch. */
static void drop_unused_outputs(const ColumnLayout *layout, PlanStep *step) {
    bool has_output = false;
    for (unsigned i = 0; i < step->outputs.count; i++) {
        unsigned *output = &step->outputs.items[i];
        if (*output != NO_COLUMN && layout->last_use[*output] == 0) {
            *output = NO_COLUMN;
        }
        has_output |= *output != NO_COLUMN;
    }
    if (step->kind == STEP_JOIN && step->table_count == 1 && !has_output) {
        step->kind = STEP_EXISTS;
    }
}

static void place_outputs(const ColumnLayout *layout, const PlanStep *step) {
    for (unsigned i = 0; i < step->outputs.count; i++) {
        if (step->outputs.items[i] != NO_COLUMN) {
            layout->place[step->outputs.items[i]] = layout->plan->column_count++;
        }
    }
    translate(layout, step->outputs);
}

static void list_live(const ColumnLayout *layout, PlanStep *step, unsigned position) {
    unsigned count = 0;
    for (unsigned value = 0; value < layout->value_count; value++) {
        if (layout->last_use[value] <= position + 1) {
            layout->place[value] = NO_COLUMN;
        }
        count += layout->place[value] != NO_COLUMN;
    }
    step->live = columns_new(count);
    step->carried_to = layout->plan->column_count;
    for (unsigned value = 0, next = 0; next < count; value++) {
        if (layout->place[value] != NO_COLUMN) {
            step->live.items[next++] = layout->place[value];
            if (step_expands(step)) {
                layout->place[value] = layout->plan->column_count++;
            }
        }
    }
}

static void lay_out_step(const ColumnLayout *layout, unsigned position) {
    PlanStep *step = step_at(layout->plan, position);
    if (step->table_count > 0) {
        drop_unused_outputs(layout, step);
    }
    if (step->kind == STEP_JOIN || step->kind == STEP_EXISTS) {
        step->groups = layout->plan->column_count;
        layout->plan->column_count += 2;
    }
    if (step->kind == STEP_INTERSECT) {
        step->groups = layout->plan->column_count;
        layout->plan->column_count += 4;
    }
    translate(layout, step->inputs);
    if (step_expands(step)) {
        list_live(layout, step, position);
        place_outputs(layout, step);
    } else {
        place_outputs(layout, step);
        list_live(layout, step, position);
    }
}

void plan_lay_out(Plan *plan) {
    ColumnLayout layout = {plan, plan->column_count, g_new0(unsigned, plan->column_count + 1),
                           columns_new(plan->column_count).items};
    for (unsigned i = 0; i < plan->steps->len; i++) {
        note_uses(&layout, step_at(plan, i)->inputs, i);
    }
    note_uses(&layout, plan->results, plan->steps->len);
    plan->column_count = 0;
    for (unsigned i = 0; i < plan->steps->len; i++) {
        lay_out_step(&layout, i);
    }
    translate(&layout, plan->results);
    g_free(layout.place);
    g_free(layout.last_use);
}
