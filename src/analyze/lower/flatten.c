/* Takes function reads and computed arguments out into literals of their own.
 *
 * The head and the positive literals go first, so that a read is only tried where nothing needs it
 * to succeed. */
#include "analyze/lower/rule_builder.h"

static Term flatten_term(Draft *draft, Tree node, bool is_negated);

/* Under `not`, only a term that reads a function may be undefined without dropping the instance. */
static bool may_be_undefined(Tree node, bool is_negated) {
    return is_negated && node_contains(node, NODE_READ);
}

static Term flatten_simple(Draft *draft, Tree node, bool is_negated) {
    is_negated = may_be_undefined(node, is_negated);
    return draft_simplify(draft, flatten_term(draft, node, is_negated), is_negated);
}

/* The node's children as variables and constants, with room for one more. */
static Term *flatten_row(Draft *draft, Tree node, bool is_negated) {
    Term *row = NEW(draft->compiler->workspace, Term, node->count + 1);
    for (unsigned i = 0; i < node->count; i++) {
        row[i] = flatten_simple(draft, node->children[i], is_negated);
    }
    return row;
}

static const Term *find_value(const Draft *draft, Tree read, const Term *keys, bool is_negated) {
    for (unsigned i = 0; i < draft->literals.count; i++) {
        const Literal *literal = draft_literal(draft, i);
        bool reads =
            literal->kind == LITERAL_READ || (is_negated && literal->kind == LITERAL_TRY_READ);
        if (reads && literal->symbol == read->number &&
            terms_equal(literal->arguments, keys, read->count)) {
            return &literal->arguments[read->count];
        }
    }
    return NULL;
}

static bool can_take_value(const Draft *draft, Term target) {
    if (target.kind != TERM_VARIABLE) {
        return true;
    }
    const DraftVariable *variable = &draft->variables.items[target.variable];
    return variable->about.name != NULL || !variable->is_read_value;
}

/* The value of the read. A new read goes straight into `target`, where one is given. */
static Term flatten_read(Draft *draft, Tree read, bool is_negated, const Term *target) {
    Term *row = flatten_row(draft, read, is_negated);
    const Term *found = find_value(draft, read, row, is_negated);
    if (found != NULL) {
        return *found;
    }
    Term value = target != NULL && can_take_value(draft, *target)
                     ? *target
                     : draft_add_variable(draft, (StatementVariable){.location = read->location});
    if (value.kind == TERM_VARIABLE) {
        draft->variables.items[value.variable].is_read_value = true;
    }
    row[read->count] = value;
    draft_add(draft, (Literal){.kind = is_negated ? LITERAL_TRY_READ : LITERAL_READ,
                               .symbol = read->number,
                               .argument_count = read->count + 1,
                               .arguments = row});
    return value;
}

static Term flatten_term(Draft *draft, Tree node, bool is_negated) {
    if (node->kind == NODE_CONSTANT) {
        return (Term){.kind = TERM_CONSTANT, .value = node->value, .is_decimal = node->is_decimal};
    }
    if (node_is_variable(node)) {
        return draft_variable_of(draft, node);
    }
    if (node->kind == NODE_READ) {
        return flatten_read(draft, node, is_negated, NULL);
    }
    bool is_compound = node->kind == NODE_COMPOUND;
    if (is_negated && !is_compound && !node_contains(node, NODE_READ)) {
        return flatten_simple(draft, node, false);
    }
    Term term = {.kind = is_compound ? TERM_COMPOUND : TERM_OPERATION,
                 .value = is_compound ? node->value : 0,
                 .operation = node->variant,
                 .argument_count = node->count,
                 .arguments = NEW(draft->compiler->workspace, Term, node->count)};
    for (unsigned i = 0; i < node->count; i++) {
        Tree child = node->children[i];
        /* Without arithmetic inside, a compound term can always be matched. */
        bool takes_out = is_compound && !is_negated && child->kind == NODE_OPERATION;
        term.arguments[i] = takes_out ? flatten_simple(draft, child, false)
                                      : flatten_term(draft, child, is_negated);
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

static void add_comparison(Draft *draft, Tree literal, Term left, Term right) {
    draft_add(draft, (Literal){.kind = LITERAL_COMPARE,
                               .sign = literal->sign,
                               .relation = literal->variant,
                               .left = left,
                               .right = right});
}

static void flatten_comparison(Draft *draft, Tree literal) {
    bool is_negated = literal->sign != SIGN_POSITIVE;
    Tree other = NULL;
    Tree read = equated(literal, NODE_READ, &other);
    if (read != NULL) {
        Term target = flatten_term(draft, other, false);
        Term value = flatten_read(draft, read, false, &target);
        if (!term_equal(&value, &target)) {
            add_comparison(draft, literal, target, value);
        }
        return;
    }
    Term left = flatten_term(draft, literal->children[0], is_negated);
    Term right = flatten_term(draft, literal->children[1], is_negated);
    if (left.kind == TERM_CONSTANT && right.kind == TERM_CONSTANT) {
        int order = value_compare(draft->compiler->workspace->store, left.value, right.value);
        if (relation_accepts(literal->variant, order) != (literal->sign == SIGN_NOT)) {
            return;
        }
    }
    add_comparison(draft, literal, left, right);
    if (equated(literal, NODE_OPERATION, &other) != NULL && node_is_variable(other)) {
        Computed computed = other == literal->children[0] ? (Computed){right, left, false}
                                                          : (Computed){left, right, false};
        LIST_PUSH(draft->compiler->workspace, &draft->computed, computed);
    }
}

static void flatten_aggregate(Draft *draft, Tree aggregate) {
    Literal literal = {.kind = LITERAL_AGGREGATE,
                       .sign = aggregate->sign,
                       .guard_count = aggregate->children[0]->count};
    for (unsigned i = 0; i < literal.guard_count; i++) {
        Tree guard = aggregate->children[0]->children[i];
        literal.guards[i] = (Guard){guard->variant, flatten_simple(draft, guard->children[0],
                                                                   literal.sign != SIGN_POSITIVE)};
    }
    draft_add(draft, literal);
    draft->literals.items[draft->literals.count - 1].aggregate = aggregate;
}

static void flatten_literal(Draft *draft, Tree literal) {
    if (literal->kind == NODE_COMPARISON) {
        flatten_comparison(draft, literal);
    } else if (literal->kind == NODE_AGGREGATE) {
        flatten_aggregate(draft, literal);
    } else if (literal->kind == NODE_RANGE) {
        Term *row = flatten_row(draft, literal, false);
        draft_add(draft, (Literal){.kind = LITERAL_RANGE,
                                   .argument_count = 1,
                                   .arguments = row,
                                   .left = row[1],
                                   .right = row[2]});
    } else {
        Term *row = flatten_row(draft, literal, literal->sign != SIGN_POSITIVE);
        draft_add(draft, (Literal){.kind = LITERAL_ATOM,
                                   .sign = literal->sign,
                                   .symbol = literal->number,
                                   .argument_count = literal->count,
                                   .arguments = row});
    }
}

/* Whether one side of the guard is the head's key, and the other its value. Adds no literal. */
static bool restates_head(Draft *draft, Tree guard, unsigned side) {
    Tree read = guard->children[side];
    Tree term = guard->children[1 - side];
    if (read->kind != NODE_READ || read->number != draft->rule.head) {
        return false;
    }
    /* The user's variables stay, so they come before those that the trial makes. */
    Trees variables = variables_in(draft->compiler, guard, NULL);
    for (unsigned i = 0; i < variables.count; i++) {
        draft_variable_of(draft, variables.items[i]);
    }
    Draft before = *draft;
    Term *row = flatten_row(draft, read, false);
    row[read->count] = flatten_simple(draft, term, false);
    bool restates = draft->literals.count == before.literals.count &&
                    terms_equal(row, draft->rule.head_row, read->count + 1);
    draft->literals.count = before.literals.count;
    draft->variables.count = before.variables.count;
    draft->computed.count = before.computed.count;
    return restates;
}

static bool is_default_guard(Draft *draft, Tree literal) {
    return (draft->rule.kind == RULE_STRICT || draft->rule.kind == RULE_DEFAULT) &&
           literal->kind == NODE_COMPARISON && literal->sign == SIGN_NOT &&
           literal->variant == RELATION_NOT_EQUAL &&
           (restates_head(draft, literal, 0) || restates_head(draft, literal, 1));
}

/* Those that name a value go first, so that the others use the user's name for it. */
typedef enum { TURN_READ, TURN_EQUATION, TURN_POSITIVE, TURN_NEGATED } Turn;

static Turn turn_of(Tree literal) {
    Tree other = NULL;
    if (literal->sign != SIGN_POSITIVE) {
        return TURN_NEGATED;
    }
    if (equated(literal, NODE_READ, &other) != NULL) {
        return TURN_READ;
    }
    return equated(literal, NODE_OPERATION, &other) != NULL ? TURN_EQUATION : TURN_POSITIVE;
}

static void flatten_turn(Draft *draft, Trees body, Turn turn) {
    for (unsigned i = 0; i < body.count; i++) {
        Tree literal = body.items[i];
        draft->place = i;
        draft->location = literal->location;
        if (turn_of(literal) != turn) {
            continue;
        }
        if (is_default_guard(draft, literal)) {
            draft->rule.kind = RULE_DEFAULT;
        } else {
            flatten_literal(draft, literal);
        }
    }
}

static void flatten_head(Draft *draft, Clause clause) {
    draft->place = clause.body.count;
    draft->location = clause.head->location;
    draft->rule.head = clause.head->number;
    draft->rule.head_row = flatten_row(draft, clause.head, false);
    if (clause.instance != NULL) {
        draft->rule.instance = flatten_term(draft, clause.instance, false);
    }
    if (clause.name != NULL) {
        draft->rule.name = flatten_simple(draft, clause.name, false);
    }
}

static Term instance_of(Draft *draft, unsigned head_width) {
    Workspace *workspace = draft->compiler->workspace;
    LIST(Term) values = {0};
    for (unsigned i = 0; i < draft->variables.count; i++) {
        Term variable = term_variable(i);
        bool counts = draft->variables.items[i].about.is_instance;
        for (unsigned column = 0; column < head_width && counts; column++) {
            counts = !term_equal(&variable, &draft->rule.head_row[column]);
        }
        if (counts) {
            LIST_PUSH(workspace, &values, variable);
        }
    }
    if (values.count > MAX_ARITY) {
        workspace_limit(workspace, draft->rule.location, MAX_ARITY, "variables in a cr-rule",
                        "split the rule");
    }
    return (Term){.kind = TERM_COMPOUND,
                  .value = workspace_name(workspace, ""),
                  .argument_count = values.count,
                  .arguments = values.items};
}

Draft flatten_clause(Compiler *compiler, Clause clause) {
    Draft draft = {.compiler = compiler,
                   .serial = ++compiler->draft_count,
                   .rule = {.kind = clause.kind,
                            .head = NO_SYMBOL,
                            .origin = compiler->origin,
                            .instance = term_constant(VALUE_UNDEFINED),
                            .name = term_constant(VALUE_UNDEFINED),
                            .location = clause.location}};
    flatten_turn(&draft, clause.body, TURN_READ);
    flatten_turn(&draft, clause.body, TURN_EQUATION);
    flatten_turn(&draft, clause.body, TURN_POSITIVE);
    if (clause.head != NULL) {
        flatten_head(&draft, clause);
    }
    flatten_turn(&draft, clause.body, TURN_NEGATED);
    if (clause.head != NULL && clause.kind == RULE_RESTORING) {
        draft.rule.instance = instance_of(&draft, clause.head->count);
    }
    for (unsigned i = 0; i < draft.literals.count; i++) {
        if (draft.literals.items[i].aggregate != NULL) {
            name_aggregate(&draft, &draft.literals.items[i]);
        }
    }
    return draft;
}
