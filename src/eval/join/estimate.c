#include "eval/join/estimate.h"

/* Rough costs for one row. */
#define COMPUTE_COST 1.0
#define NEAR_PROBE_COST 2.0
#define FAR_PROBE_COST 8.0
#define INTERN_COST 20.0
#define INDEX_BUILD_COST 12.0
#define REUSED_INDEX_BUILD_COST 0.2
#define ROUNDS_THAT_SHARE_AN_INDEX 8.0
#define DIRECTORY_BUILD_COST 1.0
#define RUN_SEARCH_COST 20.0
#define PACKED_ROW_COST 4.0
#define FAR_INDEX_FACTOR 3.0
#define CACHED_ROWS 200000.0

/* Guesses where there are no statistics. */
#define EQUAL_SHARE 0.1
#define ORDER_SHARE 0.5
#define UNKNOWN_FANOUT 1000.0

static const Estimate NOT_READY = {.is_ready = false};

static Estimate simple(double fanout, double row_cost) {
    return (Estimate){.is_ready = true, .fanout = fanout, .row_cost = row_cost};
}

static Estimate expansion(double fanout) {
    return (Estimate){
        .is_ready = true, .expands = true, .fanout = fanout, .row_cost = COMPUTE_COST + fanout};
}

static unsigned count_unbound(const Goal *goal, unsigned count, const Knowledge *known) {
    unsigned unbound = 0;
    for (unsigned i = 0; i < count; i++) {
        unbound += !known[goal->operands[i]].is_bound;
    }
    return unbound;
}

static bool reads_marker(const Goal *goal, const Knowledge *known) {
    for (unsigned i = 0; i < goal->count; i++) {
        if (known[goal->operands[i]].is_marker) {
            return true;
        }
    }
    return false;
}

static double column_distinct(Table *table, unsigned column) {
    double distinct =
        table_width(table) == 1 ? (double)table_size(table) : table_distinct(table, &column, 1);
    return MAX(distinct, 1);
}

static double probe_cost(const GoalTable *source) {
    bool is_far = source->key_width > 1 && (double)table_size(source->table) > CACHED_ROWS;
    return is_far ? FAR_PROBE_COST : NEAR_PROBE_COST;
}

/* One run's share of a new index. That of a table which is still growing has to be kept up. */
static double index_cost(const JoinSpec *spec, const Table *table) {
    double size = (double)table_size(table);
    double recent = (double)table_recent_size(table);
    if (!spec->is_repeated) {
        return size * INDEX_BUILD_COST;
    }
    return recent == 0 ? size * REUSED_INDEX_BUILD_COST
                       : (size / ROUNDS_THAT_SHARE_AN_INDEX + recent / 2) * INDEX_BUILD_COST;
}

/* The rows that match one incoming row, if the smaller of two sets of values lies in the larger. */
static Estimate estimate_table(const JoinSpec *spec, const Goal *goal, const GoalTable *source,
                               const Knowledge *known) {
    unsigned columns[MAX_WIDTH];
    unsigned count = 0;
    double combinations = 1;
    double hit_rate = 1;
    for (unsigned i = 0; i < goal->count; i++) {
        const Knowledge *operand = &known[goal->operands[i]];
        if (operand->is_bound) {
            double distinct = column_distinct(source->table, i);
            columns[count++] = i;
            combinations *= distinct;
            hit_rate *= MIN(1, distinct / operand->distinct);
        }
    }
    double size = (double)table_size(source->table);
    if (count_unbound(goal, source->key_width, known) == 0) {
        return simple(MIN(1, size / combinations) * hit_rate, probe_cost(source));
    }
    Estimate estimate = expansion(size / MIN(combinations, MAX(size, 1)) * hit_rate);
    estimate.row_cost += NEAR_PROBE_COST;
    if (!table_has_index(source->table, columns, count)) {
        estimate.setup = index_cost(spec, source->table);
        estimate.slices = count == 1 && (!spec->is_repeated || spec->given_count > 0) &&
                          table_has_slices(source->table, columns[0]);
    }
    return estimate;
}

/* Recent rows are scanned for one incoming row, and indexed afresh in each round for more. */
static Estimate estimate_recent(const Goal *goal, Table *table, const Knowledge *known,
                                double rows) {
    double size = (double)table_recent_size(table);
    double combinations = 1;
    for (unsigned i = 0; rows > 1 && i < goal->count; i++) {
        const Knowledge *operand = &known[goal->operands[i]];
        combinations *= operand->is_bound ? MAX(column_distinct(table, i), operand->distinct) : 1;
    }
    Estimate estimate = expansion(size / combinations);
    estimate.scans = combinations == 1;
    if (!estimate.scans) {
        estimate.row_cost += NEAR_PROBE_COST;
        estimate.setup = size * INDEX_BUILD_COST;
    }
    return estimate;
}

/* Takes a table's own order in place of an index, where that is cheaper for so many rows. A
 * repeated plan is better off with an index, whose rows are quicker to read. An index beyond the
 * cache costs several times its estimate. */
static void prefer_order(const Goals *goals, const Goal *goal, Table *table, const Knowledge *known,
                         double rows, Estimate *estimate) {
    TableOrder order;
    if (goals->spec->is_repeated || !table_order(table, &order) ||
        !known[goal->operands[order.column]].is_bound) {
        return;
    }
    double size = (double)table_size(table);
    double distinct =
        MAX(column_distinct(table, order.column), known[goal->operands[order.column]].distinct);
    double row_cost =
        (order.is_direct ? NEAR_PROBE_COST : RUN_SEARCH_COST) + size / distinct * PACKED_ROW_COST;
    double setup = size * DIRECTORY_BUILD_COST;
    double dearness = size > CACHED_ROWS && !estimate->scans ? FAR_INDEX_FACTOR : 1;
    if (setup + rows * row_cost < dearness * (estimate->setup + rows * estimate->row_cost)) {
        estimate->follows_order = true;
        estimate->scans = false;
        estimate->setup = setup;
        estimate->row_cost = row_cost;
    }
}

static bool gives_markers(const Goal *goal, const Knowledge *known) {
    return goal->is_lazy && !known[goal_result(goal)].is_bound;
}

static Estimate estimate_rows(const Goals *goals, const Goal *goal, const Knowledge *known,
                              double rows) {
    GoalTable tables[2];
    unsigned table_count = goal_tables(goals, goal, gives_markers(goal, known), tables);
    if (goal_access(goals, goal)->view == VIEW_RECENT) {
        return estimate_recent(goal, tables[0].table, known, rows);
    }
    if (goal_access(goals, goal)->stream) {
        Estimate poured = expansion(goal_access(goals, goal)->stream->rows);
        poured.scans = true;
        return poured;
    }
    Estimate total = simple(0, 0);
    double size = 0;
    for (unsigned i = 0; i < table_count; i++) {
        Estimate part = estimate_table(goals->spec, goal, &tables[i], known);
        total.fanout += part.fanout;
        total.row_cost += part.row_cost;
        total.setup += part.setup;
        total.slices = part.slices && table_count == 1 && rows <= 1;
        size += (double)table_size(tables[i].table);
    }
    total.expands = count_unbound(goal, goal->count - goal->has_value, known) > 0;
    bool selects = count_unbound(goal, goal->count, known) < goal->count;
    /* A sample may have none of the rows that pass a test, so a stream never counts on few. */
    bool scan_is_cheaper = selects ? !goals->spec->is_repeated && rows * size < total.setup &&
                                         !spec_stream(goals->spec)
                                   : rows <= 1 || size >= BATCH_ROWS;
    if (total.slices) {
        total.setup = 0;
    } else if (total.expands && scan_is_cheaper) {
        total.scans = true;
        total.row_cost = size;
        total.setup = 0;
    }
    if (total.expands && table_count == 1) {
        prefer_order(goals, goal, tables[0].table, known, rows, &total);
    }
    return total;
}

static Estimate estimate_negated(const Goals *goals, const Goal *goal, const Knowledge *known) {
    GoalTable source = {goal_access(goals, goal)->certain, goal->count};
    if (!source.table) {
        return simple(1, COMPUTE_COST);
    }
    Estimate present = estimate_table(goals->spec, goal, &source, known);
    return simple(MAX(1 - present.fanout, EQUAL_SHARE), present.row_cost);
}

/* A marker may only flow into a variable that nothing else is to bind or to look into. */
static bool may_receive(const Goals *goals, const Goal *goal, unsigned target,
                        const Knowledge *known) {
    const JoinVariable *variable = variable_at(goals, target);
    return !reads_marker(goal, known) || !(variable->needs_term || variable->is_read);
}

static Estimate estimate_inverse(const Goals *goals, const Goal *goal, const Knowledge *known) {
    if (goal->is_soft || !known[goal_result(goal)].is_bound || reads_marker(goal, known)) {
        return NOT_READY;
    }
    if (goal->kind == GOAL_BUILD) {
        return simple(ORDER_SHARE, NEAR_PROBE_COST);
    }
    if (count_unbound(goal, goal->count, known) != 1) {
        return NOT_READY;
    }
    Estimate estimate = simple(1, COMPUTE_COST);
    if (goal->operation == OPERATOR_MULTIPLY) {
        unsigned factor = goal->operands[known[goal->operands[0]].is_bound ? 0 : 1];
        estimate.is_ready = variable_at(goals, factor)->kind == VARIABLE_CONSTANT &&
                            variable_at(goals, factor)->value != value_from_small(0);
        estimate.last_resort = true;
        return estimate;
    }
    estimate.is_ready = goal->operation == OPERATOR_ADD || goal->operation == OPERATOR_SUBTRACT ||
                        goal->operation == OPERATOR_NEGATE;
    return estimate;
}

/* A goal that computes its last operand from the others. */
static Estimate estimate_forward(const Goals *goals, const Goal *goal, const Knowledge *known) {
    bool computes = goal->kind == GOAL_APPLY || goal->kind == GOAL_BUILD;
    if (count_unbound(goal, goal->count - 1, known) > 0) {
        return computes ? estimate_inverse(goals, goal, known) : NOT_READY;
    }
    double cost = goal->kind == GOAL_BUILD ? INTERN_COST : COMPUTE_COST;
    if (known[goal_result(goal)].is_bound) {
        return simple(EQUAL_SHARE, cost);
    }
    return may_receive(goals, goal, goal_result(goal), known) ? simple(1, cost) : NOT_READY;
}

static Estimate estimate_equation(const Goals *goals, const Goal *goal, const Knowledge *known) {
    unsigned unbound = count_unbound(goal, 2, known);
    if (unbound == 0) {
        return simple(EQUAL_SHARE, COMPUTE_COST);
    }
    unsigned target = goal->operands[known[goal->operands[0]].is_bound ? 1 : 0];
    return unbound == 1 && may_receive(goals, goal, target, known) ? simple(1, 0) : NOT_READY;
}

static Estimate estimate_range(const Goals *goals, const Goal *goal, const Knowledge *known) {
    if (count_unbound(goal, 2, known) > 0) {
        return NOT_READY;
    }
    if (known[goal_result(goal)].is_bound) {
        return simple(ORDER_SHARE, COMPUTE_COST);
    }
    const JoinVariable *low = variable_at(goals, goal->operands[0]);
    const JoinVariable *high = variable_at(goals, goal->operands[1]);
    if (low->kind != VARIABLE_CONSTANT || high->kind != VARIABLE_CONSTANT ||
        !value_is_small(low->value) || !value_is_small(high->value)) {
        return expansion(UNKNOWN_FANOUT);
    }
    return expansion(
        MAX((double)value_to_small(high->value) - (double)value_to_small(low->value), 0) + 1);
}

static Estimate estimate_totals(const Goals *goals, const Goal *goal, const Knowledge *known) {
    if (!known[goal->operands[0]].is_bound) {
        return NOT_READY;
    }
    if (known[goal_result(goal)].is_bound || !goal_access(goals, goal)->open) {
        return simple(1, 0);
    }
    Estimate estimate = expansion(UNKNOWN_FANOUT);
    estimate.last_resort = true;
    return estimate;
}

Estimate estimate_goal(const Goals *goals, const Goal *goal, const Knowledge *known, double rows) {
    switch (goal->kind) {
    case GOAL_ROWS:
        return estimate_rows(goals, goal, known, rows);
    case GOAL_EQUAL:
        return estimate_equation(goals, goal, known);
    case GOAL_RANGE:
        return estimate_range(goals, goal, known);
    case GOAL_TOTALS:
        return estimate_totals(goals, goal, known);
    case GOAL_NEGATED:
    case GOAL_COMPARE:
    case GOAL_GUARDS:
        if (count_unbound(goal, goal->count, known) > 0) {
            return NOT_READY;
        }
        return goal->kind == GOAL_NEGATED ? estimate_negated(goals, goal, known)
                                          : simple(ORDER_SHARE, COMPUTE_COST);
    case GOAL_CASES:
    case GOAL_COPY:
    case GOAL_TRY_READ:
    case GOAL_APPLY:
    case GOAL_BUILD:
        break;
    }
    return estimate_forward(goals, goal, known);
}

static double operand_distinct(const Goals *goals, const Goal *goal, unsigned operand,
                               const Knowledge *known) {
    GoalTable tables[2];
    if (goal->kind == GOAL_ROWS && goal_tables(goals, goal, false, tables) > 0) {
        return column_distinct(tables[0].table, operand);
    }
    double combinations = goal->kind == GOAL_RANGE || goal->kind == GOAL_TOTALS ? G_MAXDOUBLE : 1;
    for (unsigned i = 0; combinations < G_MAXFLOAT && i < goal->count; i++) {
        combinations *= known[goal->operands[i]].is_bound ? known[goal->operands[i]].distinct : 1;
    }
    return combinations;
}

void learn_from_goal(const Goals *goals, const Goal *goal, Knowledge *known, double rows) {
    bool passes_marker = goal->kind != GOAL_ROWS && reads_marker(goal, known);
    bool makes_marker = goal->count > 0 && gives_markers(goal, known);
    for (unsigned i = 0; i < goal->count; i++) {
        Knowledge *operand = &known[goal->operands[i]];
        if (!operand->is_bound) {
            double distinct = operand_distinct(goals, goal, i, known);
            *operand = (Knowledge){true, passes_marker || (makes_marker && i + 1 == goal->count),
                                   CLAMP(distinct, 1, MAX(rows, 1)), operand->is_chosen};
        }
    }
}
