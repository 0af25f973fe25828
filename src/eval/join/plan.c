#include "eval/join/plan.h"

#include "analyze/strata/strata.h"

Columns columns_new(unsigned count) {
    Columns columns = {g_new(unsigned, count + 1), count};
    for (unsigned i = 0; i < count; i++) {
        columns.items[i] = NO_COLUMN;
    }
    return columns;
}

Status plan_new(const JoinSpec *spec, Plan **plan) {
    Goals goals;
    goals_init(&goals, spec);
    GArray *moves = goals_order(&goals);
    Status status = STATUS_OK;
    *plan = NULL;
    if (moves) {
        *plan = g_new(Plan, 1);
        **plan = (Plan){.rule = spec->rule,
                        .mode = spec->mode,
                        .feed = spec->feed,
                        .steps = g_array_sized_new(false, false, sizeof(PlanStep), moves->len + 1),
                        .output_count = spec->output_count};
        status = plan_emit(*plan, &goals, moves);
        g_array_unref(moves);
    }
    goals_clear(&goals);
    if (status != STATUS_OK) {
        plan_free(*plan);
        *plan = NULL;
    } else if (*plan) {
        plan_lay_out(*plan);
    }
    return status;
}

bool *spec_bound_variables(const JoinSpec *spec) {
    Goals goals;
    goals_init(&goals, spec);
    bool *is_bound = g_new0(bool, goals.variables->len + 1);
    GArray *moves = goals_order(&goals);
    for (unsigned i = 0; i < moves->len; i++) {
        const Goal *goal = goal_at(&goals, g_array_index(moves, Move, i).goal);
        for (unsigned operand = 0; operand < goal->count; operand++) {
            is_bound[goal->operands[operand]] = true;
        }
    }
    g_array_unref(moves);
    goals_clear(&goals);
    return is_bound;
}

void plan_free(Plan *plan) {
    if (!plan) {
        return;
    }
    for (unsigned i = 0; i < plan->steps->len; i++) {
        g_free(step_at(plan, i)->inputs.items);
        g_free(step_at(plan, i)->outputs.items);
        g_free(step_at(plan, i)->live.items);
    }
    g_array_unref(plan->steps);
    g_free(plan->results.items);
    g_free(plan);
}

static bool reads_directly(const PlanStep *step, const Table *table) {
    for (unsigned i = 0; i < step->table_count; i++) {
        if (step->tables[i].table == table && !step->tables[i].index) {
            return true;
        }
    }
    return (step->kind == STEP_NEGATED || step->kind == STEP_TRY_READ) &&
           (step->access.certain == table || step->access.possible == table);
}

Status step_provide_index(const PlanStep *step, StepTable *source) {
    unsigned keys[MAX_WIDTH];
    unsigned key_count = 0;
    for (unsigned i = 0; i < step->inputs.count; i++) {
        if (step->inputs.items[i] != NO_COLUMN) {
            keys[key_count++] = i;
        }
    }
    return step->access.view == VIEW_RECENT
               ? table_recent_index(source->table, keys, key_count, &source->index)
               : table_index(source->table, keys, key_count, &source->index);
}

bool plan_scans(const Plan *plan, const Table *table) {
    for (unsigned i = 0; i < plan->steps->len; i++) {
        const PlanStep *step = step_at(plan, i);
        if ((step->kind == STEP_SCAN || step->tables[0].has_runs) &&
            step->access.view != VIEW_RECENT && reads_directly(step, table)) {
            return true;
        }
    }
    return false;
}

bool plan_probes(const Plan *plan, const Table *table) {
    for (unsigned i = 0; i < plan->steps->len; i++) {
        PlanStepKind kind = step_at(plan, i)->kind;
        if (kind != STEP_SCAN && kind != STEP_SLICE && reads_directly(step_at(plan, i), table)) {
            return true;
        }
    }
    return false;
}

double plan_most_rows(const Plan *plan) {
    double most = 0;
    for (unsigned i = 0; i < plan->steps->len; i++) {
        most = MAX(most, step_at(plan, i)->rows);
    }
    return most;
}

bool plan_can_run(const Plan *plan) {
    for (unsigned i = 0; i < plan->steps->len; i++) {
        const PlanStep *step = step_at(plan, i);
        if (step->kind == STEP_SLICE &&
            !table_has_slices(step->tables[0].table, (unsigned)step->value)) {
            return false;
        }
        TableOrder order;
        if (step->tables[0].has_runs &&
            !(table_order(step->tables[0].table, &order) && order.column == step->value)) {
            return false;
        }
    }
    return true;
}

static const char *const STEP_NAMES[STEP_KIND_COUNT] = {
    [STEP_APPLY] = "compute",
    [STEP_BUILD] = "build a term",
    [STEP_UNPACK] = "match a term",
    [STEP_COMPARE] = "test",
    [STEP_WITHIN] = "test a range",
    [STEP_NEGATED] = "exclude by",
    [STEP_TRY_READ] = "try to read",
    [STEP_GUARDS] = "test the guards of",
    [STEP_DISTINCT] = "drop repeated rows",
    [STEP_INTERSECT] = "intersect with the groups of",
    [STEP_PROBE] = "look up",
    [STEP_EXISTS] = "find any row of",
    [STEP_JOIN] = "join",
    [STEP_SCAN] = "scan",
    [STEP_SLICE] = "scan a slice of",
    [STEP_FEED] = "take the pairs in range",
    [STEP_RANGE] = "enumerate a range",
    [STEP_CASES] = "take each value of",
    [STEP_TOTALS] = "take each value of",
};

static void print_step(const PlanStep *step, const Program *program, GString *out) {
    g_string_append_printf(out, "  %s",
                           step->kind == STEP_SCAN && step->access.stream ? "stream"
                                                                          : STEP_NAMES[step->kind]);
    if (step->kind == STEP_APPLY) {
        g_string_append_printf(out, " %s", operator_spelling(step->operation));
    } else if (step->kind == STEP_COMPARE) {
        g_string_append_printf(out, " %s%s", step->sign == SIGN_NOT ? "not " : "",
                               relation_spelling(step->relation));
    } else if (step->literal && step->literal->symbol != NO_SYMBOL) {
        View view = step->access.view;
        g_string_append(out, view == VIEW_RECENT ? " recent " : " ");
        g_string_append(out, view == VIEW_UNDECIDED ? "undecided " : "");
        g_string_append(out, step->literal->reads_keys ? "keys of " : "");
        strata_print_symbol(program, step->literal->symbol, out);
    }
    bool has_arguments = step->table_count > 0 && step->kind != STEP_INTERSECT;
    const char *separator = " by argument ";
    for (unsigned i = 0; has_arguments && i < step->inputs.count; i++) {
        if (step->inputs.items[i] != NO_COLUMN) {
            g_string_append_printf(out, "%s%u", separator, i + 1);
            separator = ", ";
        }
    }
    g_string_append(out, step->tables[0].has_runs ? ", in its own order" : "");
    g_string_append_printf(out, ": about %.0f rows\n", step->rows);
}

void plan_print(const Plan *plan, const Program *program, GString *out) {
    static const char *const MODE_NAMES[] = {[MODE_CERTAIN] = "certain rows",
                                             [MODE_BOUNDS] = "upper bound",
                                             [MODE_GROUND] = "ground rules"};
    Location location = plan->rule->location;
    g_string_append_printf(out, "%s:%u: %s", location.source ? location.source->name : "",
                           location.line, MODE_NAMES[plan->mode]);
    if (plan->rule->head != NO_SYMBOL) {
        g_string_append(out, " of ");
        strata_print_symbol(program, plan->rule->head, out);
    }
    g_string_append(out, plan->is_reused ? ", by a kept plan\n" : "\n");
    for (unsigned i = 0; i < plan->steps->len; i++) {
        if (STEP_NAMES[step_at(plan, i)->kind]) {
            print_step(step_at(plan, i), program, out);
        }
    }
}
