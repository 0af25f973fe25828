/* Takes function reads and computed arguments out into literals of their own.
 *
 * The head and the positive literals go first, so that a read is only tried where nothing needs it
 * to succeed. */
#include "analyze/lower/clauses.h"
#include "analyze/lower/rule_builder.h"
#include "analyze/lower/variables.h"

static Term flatten_term(RuleBuilder *builder, Tree node, bool is_negated);

/* Under `not`, only a term that reads a function may be undefined without dropping the instance. */
static bool may_be_undefined(Tree node, bool is_negated) {
    return is_negated && node_contains(node, NODE_READ);
}

static Term flatten_simple(RuleBuilder *builder, Tree node, bool is_negated) {
    is_negated = may_be_undefined(node, is_negated);
    return builder_simplify(builder, flatten_term(builder, node, is_negated), is_negated);
}

/* The node's children as variables and constants, with room for one more. */
static Term *flatten_row(RuleBuilder *builder, Tree node, bool is_negated) {
    Term *row = NEW(builder->compiler->workspace, Term, node->count + 1);
    for (unsigned i = 0; i < node->count; i++) {
        row[i] = flatten_simple(builder, node->children[i], is_negated);
    }
    return row;
}

static const Term *find_value(const RuleBuilder *builder, Tree read, const Term *keys,
                              bool is_negated) {
    for (unsigned i = 0; i < builder->literals.count; i++) {
        const Literal *literal = builder_literal(builder, i);
        bool reads =
            literal->kind == LITERAL_READ || (is_negated && literal->kind == LITERAL_TRY_READ);
        if (reads && literal->symbol == read->number &&
            terms_equal(literal->arguments, keys, read->count)) {
            return &literal->arguments[read->count];
        }
    }
    return NULL;
}

static bool can_take_value(const RuleBuilder *builder, Term target) {
    if (target.kind != TERM_VARIABLE) {
        return true;
    }
    const PendingVariable *variable = &builder->variables.items[target.variable];
    return variable->about.name != NULL || !variable->is_read_value;
}

/* The value of the read. A new read goes straight into `target`, where one is given. */
static Term flatten_read(RuleBuilder *builder, Tree read, bool is_negated, const Term *target) {
    assert(read->kind == NODE_READ);
    Term *row = flatten_row(builder, read, is_negated);
    const Term *found = find_value(builder, read, row, is_negated);
    if (found != NULL) {
        return *found;
    }
    Term value =
        target != NULL && can_take_value(builder, *target)
            ? *target
            : builder_add_variable(builder, (StatementVariable){.location = read->location});
    if (value.kind == TERM_VARIABLE) {
        builder->variables.items[value.variable].is_read_value = true;
    }
    row[read->count] = value;
    builder_add(builder, (Literal){.kind = is_negated ? LITERAL_TRY_READ : LITERAL_READ,
                                   .symbol = read->number,
                                   .argument_count = read->count + 1,
                                   .arguments = row});
    return value;
}

static Term flatten_term(RuleBuilder *builder, Tree node, bool is_negated) {
    if (node->kind == NODE_CONSTANT) {
        return (Term){.kind = TERM_CONSTANT, .value = node->value, .is_decimal = node->is_decimal};
    }
    if (node_is_variable(node)) {
        return builder_variable_of(builder, node);
    }
    if (node->kind == NODE_READ) {
        return flatten_read(builder, node, is_negated, NULL);
    }
    bool is_compound = node->kind == NODE_COMPOUND;
    if (is_negated && !is_compound && !node_contains(node, NODE_READ) &&
        !builder->tests_operation) {
        return flatten_simple(builder, node, false);
    }
    Term term = {.kind = is_compound ? TERM_COMPOUND : TERM_OPERATION,
                 .value = is_compound ? node->value : 0,
                 .operation = node->variant,
                 .argument_count = node->count,
                 .arguments = NEW(builder->compiler->workspace, Term, node->count)};
    for (unsigned i = 0; i < node->count; i++) {
        Tree child = node->children[i];
        /* Without arithmetic inside, a compound term can always be matched. */
        bool takes_out = is_compound && !is_negated && child->kind == NODE_OPERATION;
        term.arguments[i] = takes_out ? flatten_simple(builder, child, false)
                                      : flatten_term(builder, child, is_negated);
    }
    return term;
}

/* The side of a positive equation that has the kind, if the other is a variable or constant. */
static Tree equated(Tree literal, NodeKind kind, Tree *other) {
    bool is_equation = literal->kind == NODE_COMPARISON && literal->sign == SIGN_POSITIVE &&
                       literal->variant == RELATION_EQUAL;
    for (unsigned side = 0; is_equation && side < 2; side++) {
        *other = literal->children[1 - side];
        if (literal->children[side]->kind == kind && node_is_simple(*other)) {
            return literal->children[side];
        }
    }
    return NULL;
}

static void add_comparison(RuleBuilder *builder, Tree literal, Term left, Term right) {
    builder_add(builder, (Literal){.kind = LITERAL_COMPARE,
                                   .sign = literal->sign,
                                   .is_test = literal->is_test,
                                   .relation = literal->variant,
                                   .left = left,
                                   .right = right});
}

static void flatten_comparison(RuleBuilder *builder, Tree literal) {
    bool is_negated = literal->sign != SIGN_POSITIVE;
    Tree other = NULL;
    Tree read = equated(literal, NODE_READ, &other);
    if (read != NULL) {
        Term target = flatten_term(builder, other, false);
        Term value = flatten_read(builder, read, false, &target);
        if (!term_equal(&value, &target)) {
            add_comparison(builder, literal, target, value);
        }
        return;
    }
    builder->tests_operation = literal->is_test && !node_contains(literal, NODE_READ);
    Term left = flatten_term(builder, literal->children[0], is_negated);
    Term right = flatten_term(builder, literal->children[1], is_negated);
    builder->tests_operation = false;
    if (left.kind == TERM_CONSTANT && right.kind == TERM_CONSTANT) {
        int order = value_compare(builder->compiler->workspace->store, left.value, right.value);
        if (relation_accepts(literal->variant, order) != (literal->sign == SIGN_NOT)) {
            return;
        }
    }
    add_comparison(builder, literal, left, right);
    if (equated(literal, NODE_OPERATION, &other) != NULL && node_is_variable(other)) {
        Computed computed = other == literal->children[0] ? (Computed){right, left, false}
                                                          : (Computed){left, right, false};
        LIST_PUSH(builder->compiler->workspace, &builder->computed, computed);
    }
}

static void flatten_aggregate(RuleBuilder *builder, Tree aggregate) {
    assert(aggregate->variant != AGGREGATE_SET && aggregate->children[0]->count <= 2);
    Literal literal = {.kind = LITERAL_AGGREGATE,
                       .sign = aggregate->sign,
                       .guard_count = aggregate->children[0]->count};
    for (unsigned i = 0; i < literal.guard_count; i++) {
        Tree guard = aggregate->children[0]->children[i];
        literal.guards[i] = (Guard){guard->variant, flatten_simple(builder, guard->children[0],
                                                                   literal.sign != SIGN_POSITIVE)};
    }
    builder_add(builder, literal);
    builder->literals.items[builder->literals.count - 1].aggregate = aggregate;
}

static void flatten_literal(RuleBuilder *builder, Tree literal) {
    if (literal->kind == NODE_COMPARISON) {
        flatten_comparison(builder, literal);
    } else if (literal->kind == NODE_AGGREGATE) {
        flatten_aggregate(builder, literal);
    } else if (literal->kind == NODE_RANGE) {
        Term *row = flatten_row(builder, literal, false);
        builder_add(builder, (Literal){.kind = LITERAL_RANGE,
                                       .argument_count = 1,
                                       .arguments = row,
                                       .left = row[1],
                                       .right = row[2]});
    } else {
        Term *row = flatten_row(builder, literal, literal->sign != SIGN_POSITIVE);
        builder_add(builder, (Literal){.kind = LITERAL_ATOM,
                                       .sign = literal->sign,
                                       .symbol = literal->number,
                                       .argument_count = literal->count,
                                       .arguments = row});
    }
}

/* Whether one side of the guard is the head's key, and the other its value. Adds no literal. */
static bool restates_head(RuleBuilder *builder, Tree guard, unsigned side) {
    Tree read = guard->children[side];
    Tree term = guard->children[1 - side];
    if (read->kind != NODE_READ || read->number != builder->rule.head) {
        return false;
    }
    /* The user's variables stay, so they come before those that the trial makes. */
    Trees variables = variables_in(builder->compiler, guard, NULL);
    for (unsigned i = 0; i < variables.count; i++) {
        builder_variable_of(builder, variables.items[i]);
    }
    RuleBuilder before = *builder;
    Term *row = flatten_row(builder, read, false);
    row[read->count] = flatten_simple(builder, term, false);
    bool restates = builder->literals.count == before.literals.count &&
                    terms_equal(row, builder->rule.head_row, read->count + 1);
    builder->literals.count = before.literals.count;
    builder->variables.count = before.variables.count;
    builder->computed.count = before.computed.count;
    return restates;
}

static bool is_default_guard(RuleBuilder *builder, Tree literal) {
    return (builder->rule.kind == RULE_STRICT || builder->rule.kind == RULE_DEFAULT) &&
           literal->kind == NODE_COMPARISON && literal->sign == SIGN_NOT &&
           literal->variant == RELATION_NOT_EQUAL &&
           (restates_head(builder, literal, 0) || restates_head(builder, literal, 1));
}

/* Those that name a value go first, so that the others use the user's name for it. */
typedef enum { TURN_READ, TURN_EQUATION, TURN_POSITIVE, TURN_NEGATED } FlattenTurn;

static FlattenTurn turn_of(Tree literal) {
    Tree other = NULL;
    if (literal->sign != SIGN_POSITIVE) {
        return TURN_NEGATED;
    }
    if (equated(literal, NODE_READ, &other) != NULL) {
        return TURN_READ;
    }
    return equated(literal, NODE_OPERATION, &other) != NULL ? TURN_EQUATION : TURN_POSITIVE;
}

static void flatten_turn(RuleBuilder *builder, Trees body, FlattenTurn turn) {
    for (unsigned i = 0; i < body.count; i++) {
        Tree literal = body.items[i];
        builder->place = i;
        builder->location = literal->location;
        if (turn_of(literal) != turn) {
            continue;
        }
        if (is_default_guard(builder, literal)) {
            builder->rule.kind = RULE_DEFAULT;
        } else {
            flatten_literal(builder, literal);
        }
    }
}

static void flatten_head(RuleBuilder *builder, Clause clause) {
    assert(clause.head->kind == NODE_ATOM);
    builder->place = clause.body.count;
    builder->location = clause.head->location;
    builder->rule.head = clause.head->number;
    builder->rule.head_row = flatten_row(builder, clause.head, false);
    if (clause.instance != NULL) {
        builder->rule.instance = flatten_term(builder, clause.instance, false);
    }
    if (clause.name != NULL) {
        builder->rule.name = flatten_simple(builder, clause.name, false);
    }
}

static Term instance_of(RuleBuilder *builder, unsigned head_width) {
    Workspace *workspace = builder->compiler->workspace;
    LIST(Term) values = {0};
    for (unsigned i = 0; i < builder->variables.count; i++) {
        Term variable = term_variable(i);
        bool counts = builder->variables.items[i].about.is_instance;
        for (unsigned column = 0; column < head_width && counts; column++) {
            counts = !term_equal(&variable, &builder->rule.head_row[column]);
        }
        if (counts) {
            LIST_PUSH(workspace, &values, variable);
        }
    }
    if (values.count > MAX_ARITY) {
        workspace_limit(workspace, builder->rule.location, MAX_ARITY, "variables in a cr-rule",
                        "split the rule");
    }
    return (Term){.kind = TERM_COMPOUND,
                  .value = workspace_name(workspace, ""),
                  .argument_count = values.count,
                  .arguments = values.items};
}

RuleBuilder flatten_clause(Compiler *compiler, Clause clause) {
    RuleBuilder builder = {.compiler = compiler,
                           .serial = ++compiler->builder_count,
                           .rule = {.kind = clause.kind,
                                    .head = NO_SYMBOL,
                                    .origin = compiler->origin,
                                    .instance = term_constant(VALUE_UNDEFINED),
                                    .name = term_constant(VALUE_UNDEFINED),
                                    .location = clause.location}};
    flatten_turn(&builder, clause.body, TURN_READ);
    flatten_turn(&builder, clause.body, TURN_EQUATION);
    flatten_turn(&builder, clause.body, TURN_POSITIVE);
    if (clause.head != NULL) {
        flatten_head(&builder, clause);
    }
    flatten_turn(&builder, clause.body, TURN_NEGATED);
    if (clause.head != NULL && clause.kind == RULE_RESTORING) {
        builder.rule.instance = instance_of(&builder, clause.head->count);
    }
    for (unsigned i = 0; i < builder.literals.count; i++) {
        if (builder.literals.items[i].aggregate != NULL) {
            name_aggregate(&builder, &builder.literals.items[i]);
        }
    }
    return builder;
}
