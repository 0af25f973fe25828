/* Turns ordered goals into steps. */
#include "eval/join/plan.h"

typedef struct {
    bool may_be_marker;
    bool may_be_undefined;
    bool needs_test; /* a marker that must be defined, which no condition says yet */
} ColumnFacts;

typedef struct {
    Plan *plan;
    const Goals *goals;
    const Goal *goal; /* the one being emitted, or NULL */
    double rows;
    unsigned *column_of;      /* by variable */
    GArray *facts;            /* ColumnFacts, by column */
    GArray *conditions;       /* columns */
    unsigned first_condition; /* the first literal's */
} Emitter;

static ColumnFacts *facts_of(const Emitter *emitter, unsigned column) {
    return &g_array_index(emitter->facts, ColumnFacts, column);
}

static unsigned add_column(Emitter *emitter, ColumnFacts facts) {
    g_array_append_val(emitter->facts, facts);
    return emitter->plan->column_count++;
}

static unsigned add_plain_column(Emitter *emitter) {
    return add_column(emitter, (ColumnFacts){0});
}

static bool is_grounding(const Emitter *emitter) {
    return emitter->plan->mode == MODE_GROUND;
}

/* The column for a step's condition; NO_COLUMN unless the rule is being grounded. */
static unsigned add_condition(Emitter *emitter) {
    if (!is_grounding(emitter)) {
        return NO_COLUMN;
    }
    unsigned column = add_plain_column(emitter);
    if (emitter->goal && emitter->goal->literal == 0 && emitter->first_condition == NO_COLUMN) {
        emitter->first_condition = column;
    } else {
        g_array_append_val(emitter->conditions, column);
    }
    return column;
}

static PlanStep start_step(const Emitter *emitter, PlanStepKind kind, unsigned inputs,
                           unsigned outputs) {
    PlanStep step = {.kind = kind, .inputs = columns_new(inputs), .outputs = columns_new(outputs)};
    step.rows = emitter->rows;
    if (emitter->goal && emitter->goal->literal != NO_LITERAL) {
        step.literal = &emitter->plan->rule->literals[emitter->goal->literal];
        step.access = *goal_access(emitter->goals, emitter->goal);
        step.sign = step.literal->sign;
    }
    return step;
}

static void set_input(const Emitter *emitter, PlanStep *step, unsigned index, unsigned column) {
    step->inputs.items[index] = column;
    step->meets_markers |= facts_of(emitter, column)->may_be_marker;
    step->meets_undefined |= facts_of(emitter, column)->may_be_undefined;
}

static void add_step(Emitter *emitter, PlanStep step) {
    g_array_append_val(emitter->plan->steps, step);
}

static unsigned emit_constant(Emitter *emitter, PlanStepKind kind, Value value) {
    PlanStep step = start_step(emitter, kind, 0, 1);
    step.value = value;
    step.outputs.items[0] =
        add_column(emitter, (ColumnFacts){.may_be_undefined =
                                              kind == STEP_CONSTANT && value == VALUE_UNDEFINED});
    add_step(emitter, step);
    return step.outputs.items[0];
}

static bool is_bound(const Emitter *emitter, unsigned variable) {
    return emitter->column_of[variable] != NO_COLUMN ||
           variable_at(emitter->goals, variable)->kind != VARIABLE_FREE;
}

/* A bound variable's column. Constants are filled in anew for each use, so no step carries them. */
static unsigned use(Emitter *emitter, unsigned variable) {
    assert(is_bound(emitter, variable));
    const JoinVariable *entry = variable_at(emitter->goals, variable);
    if (entry->kind == VARIABLE_FREE) {
        return emitter->column_of[variable];
    }
    return emit_constant(emitter, entry->kind == VARIABLE_CONSTANT ? STEP_CONSTANT : STEP_PARAMETER,
                         entry->value);
}

/* A step whose inputs are the goal's first `inputs` operands. */
static PlanStep operand_step(Emitter *emitter, PlanStepKind kind, unsigned inputs,
                             unsigned outputs) {
    PlanStep step = start_step(emitter, kind, inputs, outputs);
    for (unsigned i = 0; i < inputs; i++) {
        set_input(emitter, &step, i, use(emitter, emitter->goal->operands[i]));
    }
    return step;
}

/* A step that holds only where its inputs are defined takes over the duty to say so. */
static void discharge_inputs(const Emitter *emitter, const PlanStep *step) {
    for (unsigned i = 0; i < step->inputs.count; i++) {
        facts_of(emitter, step->inputs.items[i])->needs_test = false;
    }
}

static void emit_test(Emitter *emitter, unsigned left, Relation relation, unsigned right,
                      Sign sign) {
    PlanStep step = start_step(emitter, STEP_COMPARE, 2, 1);
    set_input(emitter, &step, 0, left);
    set_input(emitter, &step, 1, right);
    step.relation = relation;
    step.sign = sign;
    step.outputs.items[0] = step.meets_markers ? add_condition(emitter) : NO_COLUMN;
    if (sign == SIGN_POSITIVE) {
        discharge_inputs(emitter, &step);
    }
    add_step(emitter, step);
}

/* Gives the variable the column's values, or tests them if it has values already. */
static void bind(Emitter *emitter, unsigned variable, unsigned column) {
    if (is_bound(emitter, variable)) {
        emit_test(emitter, use(emitter, variable), RELATION_EQUAL, column, SIGN_POSITIVE);
    } else {
        emitter->column_of[variable] = column;
    }
}

/* Adds a step whose first output is the value of the goal's last operand. */
static void finish_with_result(Emitter *emitter, PlanStep step, ColumnFacts facts) {
    step.outputs.items[0] = add_column(emitter, facts);
    add_step(emitter, step);
    bind(emitter, goal_result(emitter->goal), step.outputs.items[0]);
}

static void emit_forward(Emitter *emitter, const Goal *goal) {
    PlanStep step = operand_step(emitter, goal->kind == GOAL_APPLY ? STEP_APPLY : STEP_BUILD,
                                 goal->count - 1, 1);
    step.operation = goal->operation;
    step.value = goal->name;
    step.failure = goal->is_soft ? FAILURE_PASSES : FAILURE_DROPS;
    if (!goal->is_soft) {
        discharge_inputs(emitter, &step);
    }
    finish_with_result(emitter, step,
                       (ColumnFacts){.may_be_marker = step.meets_markers,
                                     .may_be_undefined = goal->is_soft,
                                     .needs_test = step.meets_markers && !goal->is_soft});
}

static void emit_unpack(Emitter *emitter, const Goal *goal) {
    PlanStep step = start_step(emitter, STEP_UNPACK, 1, goal->count - 1);
    set_input(emitter, &step, 0, use(emitter, goal_result(goal)));
    step.value = goal->name;
    for (unsigned i = 0; i + 1 < goal->count; i++) {
        step.outputs.items[i] = add_plain_column(emitter);
    }
    add_step(emitter, step);
    for (unsigned i = 0; i + 1 < goal->count; i++) {
        bind(emitter, goal->operands[i], step.outputs.items[i]);
    }
}

/* `right` is NO_COLUMN for a unary operation. */
static unsigned emit_quiet(Emitter *emitter, Operator operation, unsigned left, unsigned right) {
    PlanStep step = start_step(emitter, STEP_APPLY, right == NO_COLUMN ? 1 : 2, 1);
    step.inputs.items[0] = left;
    step.inputs.items[1] = right;
    step.operation = operation;
    step.failure = FAILURE_IS_QUIET;
    step.outputs.items[0] = add_plain_column(emitter);
    add_step(emitter, step);
    return step.outputs.items[0];
}

/* Solves for the operand at `unknown`. */
static unsigned emit_inverse(Emitter *emitter, const Goal *goal, unsigned unknown) {
    unsigned result = use(emitter, goal_result(goal));
    if (goal->operation == OPERATOR_NEGATE) {
        return emit_quiet(emitter, OPERATOR_NEGATE, result, NO_COLUMN);
    }
    unsigned other = use(emitter, goal->operands[1 - unknown]);
    if (goal->operation == OPERATOR_ADD) {
        return emit_quiet(emitter, OPERATOR_SUBTRACT, result, other);
    }
    if (goal->operation == OPERATOR_SUBTRACT) {
        return unknown == 0 ? emit_quiet(emitter, OPERATOR_ADD, result, other)
                            : emit_quiet(emitter, OPERATOR_SUBTRACT, other, result);
    }
    PlanStep step = start_step(emitter, STEP_APPLY, 3, 1);
    step.inputs.items[0] = result;
    step.inputs.items[1] = other;
    step.inputs.items[2] = emit_constant(emitter, STEP_CONSTANT, value_from_small(0));
    step.operation = OPERATOR_DIV;
    step.failure = FAILURE_IS_QUIET;
    unsigned quotient = step.outputs.items[0] = add_plain_column(emitter);
    add_step(emitter, step);
    emit_test(emitter, emit_quiet(emitter, OPERATOR_MULTIPLY, quotient, other), RELATION_EQUAL,
              result, SIGN_POSITIVE);
    return quotient;
}

static void emit_computation(Emitter *emitter, const Goal *goal) {
    unsigned unknown = 0;
    while (unknown + 1 < goal->count && is_bound(emitter, goal->operands[unknown])) {
        unknown++;
    }
    if (unknown + 1 == goal->count) {
        emit_forward(emitter, goal);
    } else if (goal->kind == GOAL_BUILD) {
        emit_unpack(emitter, goal);
    } else {
        bind(emitter, goal->operands[unknown], emit_inverse(emitter, goal, unknown));
    }
}

static Status choose_tables(PlanStep *step, const GoalTable *tables, const Move *move) {
    unsigned last_key = 0;
    unsigned leading_keys = 0;
    for (unsigned i = 0; i < step->inputs.count; i++) {
        if (step->inputs.items[i] != NO_COLUMN) {
            leading_keys += leading_keys == i;
            last_key = i;
        }
    }
    for (unsigned i = 0; i < step->table_count; i++) {
        StepTable *source = &step->tables[i];
        *source = (StepTable){tables[i].table, NULL, tables[i].key_width, move->follows_order};
        if (step->kind == STEP_SLICE || source->has_runs) {
            step->value = last_key; /* the only one */
        } else if (step->kind == STEP_JOIN &&
                   (step->access.view == VIEW_RECENT || leading_keys < source->key_width)) {
            TRY(step_provide_index(step, source));
        }
    }
    if (step->kind == STEP_JOIN && step->table_count == 1 && !step->tables[0].index &&
        !move->follows_order) {
        step->kind = STEP_PROBE;
    }
    return STATUS_OK;
}

static bool step_applies(const PlanStep *step) {
    return step->kind == STEP_APPLY;
}

/* Whether some step so far passes the test. */
static bool has_step(const Emitter *emitter, bool (*test)(const PlanStep *step)) {
    for (unsigned i = 0; i < emitter->plan->steps->len; i++) {
        if (test(step_at(emitter->plan, i))) {
            return true;
        }
    }
    return false;
}

static void emit_sign(Emitter *emitter, unsigned positive) {
    PlanStep step = start_step(emitter, STEP_SIGN, 1, 1);
    step.inputs.items[0] = positive;
    step.outputs.items[0] = add_condition(emitter);
    add_step(emitter, step);
}

static PlanStepKind reading_kind(const Emitter *emitter, const Move *move) {
    if (move->scans) {
        return STEP_SCAN;
    }
    /* A slice is copied for one row, so no step before it may have made several. */
    return move->slices && !has_step(emitter, step_expands) ? STEP_SLICE : STEP_JOIN;
}

/* What is known of the column that a read's value goes to. */
static ColumnFacts facts_of_value(const Emitter *emitter, const Goal *goal, bool as_markers) {
    bool is_tried = emitter->plan->rule->literals[goal->literal].kind == LITERAL_TRY_READ;
    return (ColumnFacts){.may_be_marker = as_markers || is_tried, .needs_test = as_markers};
}

/* Whether the operand is looked up. Any other is read from the table, and tested if it is bound. */
static bool is_looked_up(const Emitter *emitter, const Move *move, const GoalTable *tables,
                         unsigned operand) {
    TableOrder order;
    if (move->follows_order && table_order(tables[0].table, &order)) {
        return operand == order.column;
    }
    return !move->scans && is_bound(emitter, emitter->goal->operands[operand]);
}

static Status emit_rows(Emitter *emitter, const Goal *goal, const Move *move) {
    bool as_markers = goal->is_lazy && !is_bound(emitter, goal_result(goal));
    PlanStep step = start_step(emitter, reading_kind(emitter, move), goal->count, goal->count + 1);
    GoalTable tables[2];
    step.table_count = goal_tables(emitter->goals, goal, as_markers, tables);
    for (unsigned i = 0; i < goal->count; i++) {
        if (is_looked_up(emitter, move, tables, i)) {
            step.inputs.items[i] = use(emitter, goal->operands[i]);
        } else if (i + 1 == goal->count) {
            step.outputs.items[i] = add_column(emitter, facts_of_value(emitter, goal, as_markers));
        } else {
            step.outputs.items[i] = add_plain_column(emitter);
        }
    }
    bool has_condition = is_grounding(emitter) && step.table_count > 0 &&
                         tables[step.table_count - 1].table == step.access.possible;
    bool is_negated = step.sign != SIGN_POSITIVE && has_condition;
    if (has_condition) {
        step.outputs.items[goal->count] =
            is_negated ? add_plain_column(emitter) : add_condition(emitter);
    }
    Status status = choose_tables(&step, tables, move);
    add_step(emitter, step);
    for (unsigned i = 0; i < goal->count; i++) {
        if (step.outputs.items[i] != NO_COLUMN) {
            bind(emitter, goal->operands[i], step.outputs.items[i]);
        }
    }
    if (is_negated) {
        emit_sign(emitter, step.outputs.items[goal->count]);
    }
    return status;
}

/* Tables hold no undefined values, so a plan that may have one keeps its repeated rows. */
static void emit_distinct(Emitter *emitter) {
    for (unsigned column = 0; column < emitter->facts->len; column++) {
        if (facts_of(emitter, column)->may_be_undefined) {
            return;
        }
    }
    if (emitter->plan->distinct_count < MOST_DISTINCT_STEPS) {
        PlanStep step = start_step(emitter, STEP_DISTINCT, 0, 0);
        step.literal = NULL;
        step.value = emitter->plan->distinct_count++;
        add_step(emitter, step);
    }
}

static Status provide_filtered_index(StepTable *source, const unsigned *keys) {
    TRY(table_index(source->table, keys, source->key_width, &source->index));
    return index_add_filters(source->index);
}

/* Binds the one variable that two goals leave open to candidates; both goals are yet to test it. */
static Status emit_intersection(Emitter *emitter, const Goal *const goals[2]) {
    PlanStep step = start_step(emitter, STEP_INTERSECT, goals[0]->count + goals[1]->count - 2, 1);
    Status status = STATUS_OK;
    unsigned open = 0;
    for (unsigned side = 0, input = 0; side < 2; side++) {
        unsigned keys[MAX_WIDTH];
        StepTable *source = &step.tables[step.table_count++];
        *source = (StepTable){.table = goal_access(emitter->goals, goals[side])->certain};
        for (unsigned i = 0; i < goals[side]->count; i++) {
            if (is_bound(emitter, goals[side]->operands[i])) {
                step.inputs.items[input++] = use(emitter, goals[side]->operands[i]);
                keys[source->key_width++] = i;
            } else {
                open = goals[side]->operands[i];
            }
        }
        if (status == STATUS_OK) {
            status = provide_filtered_index(source, keys);
        }
    }
    emitter->column_of[open] = step.outputs.items[0] = add_plain_column(emitter);
    add_step(emitter, step);
    return status;
}

static void emit_negated(Emitter *emitter, const Goal *goal) {
    PlanStep step = operand_step(emitter, STEP_NEGATED, goal->count, 1);
    step.outputs.items[0] =
        step.access.possible && step.access.view == VIEW_ANY ? add_condition(emitter) : NO_COLUMN;
    add_step(emitter, step);
}

static void emit_try_read(Emitter *emitter, const Goal *goal) {
    PlanStep step = operand_step(emitter, STEP_TRY_READ, goal->count - 1, 1);
    bool is_open = step.access.view == VIEW_ANY && (step.access.open || step.access.is_unbounded);
    finish_with_result(
        emitter, step,
        (ColumnFacts){.may_be_marker = is_open || step.meets_markers, .may_be_undefined = true});
}

static void emit_cases(Emitter *emitter, const Goal *goal) {
    unsigned found = use(emitter, goal->operands[0]);
    if (!is_grounding(emitter) || goal->is_lazy || !facts_of(emitter, found)->may_be_marker) {
        bind(emitter, goal_result(goal), found);
        return;
    }
    PlanStep step = operand_step(emitter, STEP_CASES, 1, 2);
    step.outputs.items[1] = add_condition(emitter);
    finish_with_result(emitter, step, (ColumnFacts){.may_be_undefined = true});
}

static void emit_equation(Emitter *emitter, const Goal *goal) {
    unsigned source = is_bound(emitter, goal->operands[0]) ? 0 : 1;
    bind(emitter, goal->operands[1 - source], use(emitter, goal->operands[source]));
}

static void emit_comparison(Emitter *emitter, const Goal *goal) {
    const Literal *literal = &emitter->plan->rule->literals[goal->literal];
    unsigned left = use(emitter, goal->operands[0]);
    emit_test(emitter, left, literal->relation, use(emitter, goal->operands[1]), literal->sign);
}

static void emit_range(Emitter *emitter, const Goal *goal) {
    if (is_bound(emitter, goal_result(goal))) {
        add_step(emitter, operand_step(emitter, STEP_WITHIN, 3, 0));
    } else {
        finish_with_result(emitter, operand_step(emitter, STEP_RANGE, 2, 1), (ColumnFacts){0});
    }
}

static void emit_totals(Emitter *emitter, const Goal *goal) {
    if (is_bound(emitter, goal_result(goal))) {
        return;
    }
    if (goal_access(emitter->goals, goal)->open) {
        finish_with_result(emitter, operand_step(emitter, STEP_TOTALS, 1, 1), (ColumnFacts){0});
    } else {
        bind(emitter, goal_result(goal), use(emitter, goal->operands[0]));
    }
}

static void emit_guards(Emitter *emitter, const Goal *goal) {
    PlanStep step = operand_step(emitter, STEP_GUARDS, goal->count, 1);
    step.outputs.items[0] = step.access.open != NULL ? add_condition(emitter) : NO_COLUMN;
    add_step(emitter, step);
}

typedef void (*GoalEmitter)(Emitter *emitter, const Goal *goal);

static const GoalEmitter GOAL_EMITTERS[] = {
    [GOAL_NEGATED] = emit_negated,   [GOAL_TRY_READ] = emit_try_read,  [GOAL_CASES] = emit_cases,
    [GOAL_APPLY] = emit_computation, [GOAL_BUILD] = emit_computation,  [GOAL_EQUAL] = emit_equation,
    [GOAL_COPY] = emit_equation,     [GOAL_COMPARE] = emit_comparison, [GOAL_RANGE] = emit_range,
    [GOAL_TOTALS] = emit_totals,     [GOAL_GUARDS] = emit_guards,
};

static Status emit_move(Emitter *emitter, const Move *move) {
    const Goal *goal = emitter->goal;
    if (move->projects) {
        emit_distinct(emitter);
    }
    /* A row with a fault may lack one goal's key, and must still be tested by the other. */
    if (move->partner != NO_GOAL && !has_step(emitter, step_applies)) {
        TRY(emit_intersection(emitter,
                              (const Goal *[]){goal, goal_at(emitter->goals, move->partner)}));
    }
    if (goal->kind == GOAL_ROWS) {
        return emit_rows(emitter, goal, move);
    }
    GOAL_EMITTERS[goal->kind](emitter, goal);
    return STATUS_OK;
}

static void emit_feed(Emitter *emitter) {
    const JoinSpec *spec = emitter->goals->spec;
    PlanStep step = start_step(emitter, STEP_FEED, 0, spec->fed_count);
    step.rows = spec->feed->rows;
    for (unsigned i = 0; i < spec->fed_count; i++) {
        emitter->column_of[spec->fed[i]] = step.outputs.items[i] = add_plain_column(emitter);
    }
    add_step(emitter, step);
}

static void emit_results(Emitter *emitter) {
    Plan *plan = emitter->plan;
    GArray *results = g_array_new(false, false, sizeof(unsigned));
    emitter->goal = NULL;
    for (unsigned i = 0; i < plan->output_count; i++) {
        unsigned column = use(emitter, emitter->goals->outputs[i]);
        facts_of(emitter, column)->needs_test = false;
        g_array_append_val(results, column);
    }
    if (is_grounding(emitter)) {
        for (unsigned column = 0; column < plan->column_count; column++) {
            if (facts_of(emitter, column)->needs_test) {
                emit_test(emitter, column, RELATION_EQUAL, column, SIGN_POSITIVE);
            }
        }
        if (emitter->first_condition == NO_COLUMN) {
            emitter->first_condition = emit_constant(emitter, STEP_CONSTANT, CONDITION_TRUE);
        }
        g_array_append_val(results, emitter->first_condition);
        g_array_append_vals(results, emitter->conditions->data, emitter->conditions->len);
    }
    plan->results.count = results->len;
    plan->results.items = (unsigned *)(void *)g_array_free(results, false);
}

Status plan_emit(Plan *plan, const Goals *goals, const GArray *moves) {
    Emitter emitter = {.plan = plan,
                       .goals = goals,
                       .column_of = columns_new(goals->variables->len).items,
                       .facts = g_array_new(false, false, sizeof(ColumnFacts)),
                       .conditions = g_array_new(false, false, sizeof(unsigned)),
                       .first_condition = NO_COLUMN};
    if (plan->feed) {
        emit_feed(&emitter);
    }
    Status status = STATUS_OK;
    for (unsigned i = 0; status == STATUS_OK && i < moves->len; i++) {
        const Move *move = &g_array_index(moves, Move, i);
        emitter.goal = goal_at(goals, move->goal);
        emitter.rows = move->rows;
        status = emit_move(&emitter, move);
    }
    if (status == STATUS_OK) {
        emit_results(&emitter);
    }
    g_array_unref(emitter.conditions);
    g_array_unref(emitter.facts);
    g_free(emitter.column_of);
    return status;
}
