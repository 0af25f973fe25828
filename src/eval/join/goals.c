#include "eval/join/goals.h"

static unsigned add_variable(Goals *goals, VariableKind kind, Value value) {
    JoinVariable variable = {.kind = kind, .value = value};
    g_array_append_val(goals->variables, variable);
    return goals->variables->len - 1;
}

static unsigned add_temporary(Goals *goals) {
    return add_variable(goals, VARIABLE_FREE, 0);
}

static Goal start_goal(GoalKind kind, unsigned literal, unsigned count) {
    return (Goal){
        .kind = kind, .literal = literal, .count = count, .operands = g_new0(unsigned, count + 1)};
}

static void add_goal(Goals *goals, Goal goal) {
    g_array_append_val(goals->goals, goal);
}

static void add_pair(Goals *goals, GoalKind kind, unsigned literal, unsigned left, unsigned right) {
    Goal goal = start_goal(kind, literal, 2);
    goal.operands[0] = left;
    goal.operands[1] = right;
    add_goal(goals, goal);
}

/* The variable that holds the term's value, with a goal for each operation in it. */
static unsigned flatten(Goals *goals, const Term *term, unsigned literal, bool is_soft) {
    if (term->kind == TERM_VARIABLE) {
        return term->variable;
    }
    if (term->kind == TERM_CONSTANT) {
        return add_variable(goals, VARIABLE_CONSTANT, term->value);
    }
    Goal goal = start_goal(term->kind == TERM_COMPOUND ? GOAL_BUILD : GOAL_APPLY, literal,
                           term->argument_count + 1);
    goal.operation = term->operation;
    goal.name = term->value;
    goal.is_soft = is_soft;
    for (unsigned i = 0; i < term->argument_count; i++) {
        goal.operands[i] = flatten(goals, &term->arguments[i], literal, is_soft);
    }
    goal.operands[term->argument_count] = add_temporary(goals);
    add_goal(goals, goal);
    return goal_result(&goal);
}

/* A goal over the literal's arguments, with room for `extra` more operands. */
static Goal argument_goal(Goals *goals, GoalKind kind, unsigned index, unsigned extra) {
    const Literal *literal = &goals->spec->rule->literals[index];
    Goal goal = start_goal(kind, index, literal->argument_count + extra);
    for (unsigned i = 0; i < literal->argument_count; i++) {
        goal.operands[i] = flatten(goals, &literal->arguments[i], index, false);
    }
    return goal;
}

static void add_try_read(Goals *goals, unsigned index) {
    bool drives = goals->spec->accesses[index].view == VIEW_UNDECIDED;
    Goal goal = argument_goal(goals, drives ? GOAL_ROWS : GOAL_TRY_READ, index, 0);
    unsigned value = goal_result(&goal);
    goal.has_value = true;
    goal.operands[goal.count - 1] = add_temporary(goals);
    add_goal(goals, goal);
    add_pair(goals, GOAL_CASES, index, goal_result(&goal), value);
}

static void add_comparison(Goals *goals, unsigned index, const Literal *literal) {
    bool is_soft = literal->sign != SIGN_POSITIVE;
    unsigned left = flatten(goals, &literal->left, index, is_soft);
    unsigned right = flatten(goals, &literal->right, index, is_soft);
    bool binds = !is_soft && literal->relation == RELATION_EQUAL;
    add_pair(goals, binds ? GOAL_EQUAL : GOAL_COMPARE, index, left, right);
}

static void add_range(Goals *goals, unsigned index, const Literal *literal) {
    Goal goal = start_goal(GOAL_RANGE, index, 3);
    goal.operands[0] = flatten(goals, &literal->left, index, false);
    goal.operands[1] = flatten(goals, &literal->right, index, false);
    goal.operands[2] = flatten(goals, &literal->arguments[0], index, false);
    add_goal(goals, goal);
}

static void add_aggregate(Goals *goals, unsigned index, const Literal *literal) {
    Goal lookup = argument_goal(goals, GOAL_ROWS, index, 1);
    lookup.has_value = true;
    lookup.operands[lookup.count - 1] = add_temporary(goals);
    add_goal(goals, lookup);
    Goal guards = start_goal(GOAL_GUARDS, index, 1 + literal->guard_count);
    guards.operands[0] = goal_result(&lookup);
    for (unsigned i = 0; i < literal->guard_count; i++) {
        guards.operands[i + 1] = flatten(goals, &literal->guards[i].bound, index, false);
        if (literal->sign == SIGN_POSITIVE && literal->guards[i].relation == RELATION_EQUAL) {
            add_pair(goals, GOAL_TOTALS, index, guards.operands[0], guards.operands[i + 1]);
        }
    }
    add_goal(goals, guards);
}

static void add_literal(Goals *goals, unsigned index) {
    const Literal *literal = &goals->spec->rule->literals[index];
    switch (literal->kind) {
    case LITERAL_ATOM:
    case LITERAL_READ: {
        bool binds =
            literal->sign == SIGN_POSITIVE || goals->spec->accesses[index].view == VIEW_UNDECIDED;
        Goal goal = argument_goal(goals, binds ? GOAL_ROWS : GOAL_NEGATED, index, 0);
        goal.has_value = literal->kind == LITERAL_READ;
        add_goal(goals, goal);
        break;
    }
    case LITERAL_TRY_READ:
        add_try_read(goals, index);
        break;
    case LITERAL_TRY_LET:
        add_pair(goals, GOAL_COPY, index, flatten(goals, &literal->left, index, true),
                 literal->arguments[0].variable);
        break;
    case LITERAL_COMPARE:
        add_comparison(goals, index, literal);
        break;
    case LITERAL_RANGE:
        add_range(goals, index, literal);
        break;
    case LITERAL_AGGREGATE:
        add_aggregate(goals, index, literal);
        break;
    }
}

/* How many of the goal's operands, from the first, must be terms. */
static unsigned term_operands(const Goal *goal) {
    switch (goal->kind) {
    case GOAL_ROWS:
    case GOAL_TRY_READ:
        return goal->count - goal->has_value;
    case GOAL_NEGATED:
    case GOAL_BUILD:
    case GOAL_RANGE:
    case GOAL_GUARDS:
        return goal->count;
    case GOAL_CASES:
    case GOAL_APPLY:
    case GOAL_EQUAL:
    case GOAL_COPY:
    case GOAL_COMPARE:
    case GOAL_TOTALS:
        break;
    }
    return 0;
}

static void mark_terms(Goals *goals) {
    const JoinSpec *spec = goals->spec;
    for (unsigned i = 0; i + spec->last_output_may_be_marker < spec->output_count; i++) {
        variable_at(goals, goals->outputs[i])->needs_term = true;
    }
    for (unsigned i = 0; i < goals->goals->len; i++) {
        const Goal *goal = goal_at(goals, i);
        for (unsigned operand = 0; operand < term_operands(goal); operand++) {
            variable_at(goals, goal->operands[operand])->needs_term = true;
        }
        if (goal->kind == GOAL_ROWS && goal->has_value) {
            JoinVariable *value = variable_at(goals, goal_result(goal));
            value->needs_term |= value->is_read;
            value->is_read = true;
        }
    }
}

/* Markers make an upper bound looser, and could let a recursion run past the test that ends it.
 * So they are used there only to avoid pairing the values of several reads. */
static void mark_lazy(Goals *goals) {
    const JoinSpec *spec = goals->spec;
    unsigned count = 0;
    for (unsigned i = 0; i < goals->goals->len; i++) {
        Goal *goal = goal_at(goals, i);
        bool reads = goal->kind == GOAL_ROWS
                         ? spec->rule->literals[goal->literal].kind == LITERAL_READ
                         : goal->kind == GOAL_CASES && spec->mode == MODE_GROUND;
        goal->may_be_lazy = reads && goal_access(goals, goal)->open &&
                            goal_access(goals, goal)->view != VIEW_DECIDED &&
                            !variable_at(goals, goal_result(goal))->needs_term;
        count += goal->may_be_lazy;
    }
    bool allowed = spec->mode == MODE_GROUND || (count > 1 && !spec->is_repeated);
    for (unsigned i = 0; i < goals->goals->len; i++) {
        goal_at(goals, i)->may_be_lazy &= allowed;
    }
}

void goals_init(Goals *goals, const JoinSpec *spec) {
    unsigned likely = 2 * spec->rule->literal_count;
    *goals = (Goals){
        spec, g_array_sized_new(false, false, sizeof(Goal), likely),
        g_array_sized_new(false, true, sizeof(JoinVariable), spec->rule->variable_count + likely),
        g_new(unsigned, spec->output_count + 1)};
    g_array_set_size(goals->variables, spec->rule->variable_count);
    for (unsigned i = 0; i < spec->given_count; i++) {
        add_pair(goals, GOAL_EQUAL, NO_LITERAL, add_variable(goals, VARIABLE_PARAMETER, i),
                 flatten(goals, &spec->given[i], NO_LITERAL, false));
    }
    for (unsigned i = 0; i < spec->rule->literal_count; i++) {
        if (spec->accesses[i].view != VIEW_OMITTED) {
            add_literal(goals, i);
        }
    }
    for (unsigned i = 0; i < spec->output_count; i++) {
        goals->outputs[i] = flatten(goals, &spec->outputs[i], NO_LITERAL, false);
    }
    mark_terms(goals);
    mark_lazy(goals);
}

void goals_clear(Goals *goals) {
    for (unsigned i = 0; i < goals->goals->len; i++) {
        g_free(goal_at(goals, i)->operands);
    }
    g_array_unref(goals->goals);
    g_array_unref(goals->variables);
    g_free(goals->outputs);
}

unsigned goal_tables(const Goals *goals, const Goal *goal, bool as_markers, GoalTable tables[2]) {
    const Access *access = goal_access(goals, goal);
    LiteralKind kind = goals->spec->rule->literals[goal->literal].kind;
    GoalTable undecided = {access->possible, goal->count};
    if (as_markers || kind == LITERAL_TRY_READ || kind == LITERAL_AGGREGATE) {
        undecided = (GoalTable){access->open, goal->count - 1};
    }
    unsigned count = 0;
    if (access->certain && access->view != VIEW_UNDECIDED) {
        tables[count++] = (GoalTable){access->certain, goal->count - goal->has_value};
    }
    /* An aggregate's own table holds its undecided groups as well. */
    if (undecided.table && (access->view == VIEW_UNDECIDED ||
                            (access->view == VIEW_ANY && kind != LITERAL_AGGREGATE))) {
        tables[count++] = undecided;
    }
    return count;
}
