#include "eval/order/ties.h"

#include "analyze/rule_variables.h"
#include "base/builtin/builtin.h"

/* `left relation right`. */
typedef struct {
    Term left;
    Relation relation;
    Term right;
} TermComparison;

Ties ties_new(Store *store, const bool *is_inner, const bool *is_outer) {
    return (Ties){.store = store,
                  .is_inner = is_inner,
                  .is_outer = is_outer,
                  .inner = g_array_new(false, false, sizeof(Term)),
                  .outer = g_array_new(false, false, sizeof(Term)),
                  .blocks = g_ptr_array_new_with_free_func(g_free)};
}

void ties_clear(Ties *ties) {
    g_clear_pointer(&ties->inner, g_array_unref);
    g_clear_pointer(&ties->outer, g_array_unref);
    g_clear_pointer(&ties->blocks, g_ptr_array_unref);
}

/* Gives the place after the new columns. Compounds of one name and length are ordered by their
 * arguments, so they need not be built. */
static unsigned insert_columns(Ties *ties, unsigned place, const Term *inner, const Term *outer) {
    if (inner->kind == TERM_COMPOUND && outer->kind == TERM_COMPOUND &&
        inner->value == outer->value && inner->argument_count == outer->argument_count) {
        for (unsigned i = 0; i < inner->argument_count; i++) {
            place = insert_columns(ties, place, &inner->arguments[i], &outer->arguments[i]);
        }
        return place;
    }
    g_array_insert_vals(ties->inner, place, inner, 1);
    g_array_insert_vals(ties->outer, place, outer, 1);
    return place + 1;
}

static void add_keys(Ties *ties, const Term *inner, const Term *outer) {
    unsigned width = insert_columns(ties, ties->key_count, inner, outer) - ties->key_count;
    ties->key_count += width;
    for (unsigned i = 0; i < ties->edge_count; i++) {
        ties->edges[i].first += width;
    }
}

void ties_add_key(Ties *ties, unsigned variable) {
    Term key = {.kind = TERM_VARIABLE, .variable = variable};
    add_keys(ties, &key, &key);
}

static bool only_side_binds(const Term *term, const bool *side, const bool *other) {
    return terms_are_marked(term, 1, side) && !terms_are_marked(term, 1, other);
}

static TermComparison mirrored(TermComparison given) {
    return (TermComparison){given.right, relation_mirror(given.relation), given.left};
}

/* Takes a comparison that has each side's variables on one of its own sides. */
static bool take_separated(Ties *ties, TermComparison given) {
    TermComparison tie = terms_are_marked(&given.left, 1, ties->is_inner) ? given : mirrored(given);
    if (!only_side_binds(&tie.left, ties->is_inner, ties->is_outer) ||
        !only_side_binds(&tie.right, ties->is_outer, ties->is_inner)) {
        return false;
    }
    if (tie.relation == RELATION_EQUAL) {
        add_keys(ties, &tie.left, &tie.right);
        return true;
    }
    if (ties->edge_count == MOST_EDGES) {
        return false;
    }
    unsigned first = ties_width(ties);
    unsigned end = insert_columns(ties, first, &tie.left, &tie.right);
    ties->edges[ties->edge_count++] = (TieEdge){tie.relation, first, end - first};
    return true;
}

static Term operation_of(Ties *ties, Operator operation, Term left, Term right) {
    Term *arguments = g_memdup2((Term[]){left, right}, 2 * sizeof(Term));
    g_ptr_array_add(ties->blocks, arguments);
    return (Term){.kind = TERM_OPERATION,
                  .operation = operation,
                  .argument_count = 2,
                  .arguments = arguments};
}

static const Term ZERO = {.kind = TERM_CONSTANT};

/* Takes `first operation second relation limit`, for a sum or a difference. Adding zero makes a
 * term that is no number fail, as it does in the literal. */
static bool take_sum(Ties *ties, Term first, Operator operation, Term second,
                     TermComparison whole) {
    Operator inverse = operation == OPERATOR_ADD ? OPERATOR_SUBTRACT : OPERATOR_ADD;
    TermComparison first_alone = {operation_of(ties, OPERATOR_ADD, first, ZERO), whole.relation,
                                  operation_of(ties, inverse, whole.right, second)};
    TermComparison second_alone = {operation_of(ties, OPERATOR_SUBTRACT, first, whole.right),
                                   whole.relation, operation_of(ties, inverse, ZERO, second)};
    bool is_taken = take_separated(ties, first_alone) || take_separated(ties, second_alone);
    ties->is_rearranged |= is_taken;
    return is_taken;
}

static bool is_call(const Term *term, Builtin *function) {
    return term->kind == TERM_OPERATION && operator_definition(term->operation)->apply == function;
}

static bool take_days(Ties *ties, TermComparison whole) {
    static const char SOME_DAY[] = "2000-01-01";
    Term origin = {.kind = TERM_CONSTANT};
    if (store_string(ties->store, (Text){SOME_DAY, strlen(SOME_DAY)}, &origin.value) != STATUS_OK) {
        return false;
    }
    const Term *dates = whole.left.arguments;
    Operator days = whole.left.operation;
    return take_sum(ties, operation_of(ties, days, origin, dates[1]), OPERATOR_SUBTRACT,
                    operation_of(ties, days, origin, dates[0]), whole);
}

/* Takes a comparison whose left side has variables of both sides. */
static bool take_distance(Ties *ties, TermComparison whole) {
    const Term *left = &whole.left;
    if (left->kind != TERM_OPERATION) {
        return false;
    }
    if (left->operation == OPERATOR_ADD || left->operation == OPERATOR_SUBTRACT) {
        return take_sum(ties, left->arguments[0], left->operation, left->arguments[1], whole);
    }
    if (is_call(left, builtin_days_between)) {
        return take_days(ties, whole);
    }
    if (left->operation != OPERATOR_ABSOLUTE || relation_accepts(whole.relation, 1) ||
        whole.relation == RELATION_EQUAL || left->arguments[0].operation == OPERATOR_ABSOLUTE) {
        return false;
    }
    TermComparison above = {left->arguments[0], relation_mirror(whole.relation),
                            operation_of(ties, OPERATOR_SUBTRACT, ZERO, whole.right)};
    return take_distance(ties, (TermComparison){left->arguments[0], whole.relation, whole.right}) &&
           take_distance(ties, above);
}

static bool take_comparison(Ties *ties, TermComparison given) {
    return take_separated(ties, given) || take_distance(ties, given) ||
           take_distance(ties, mirrored(given));
}

/* Takes what `small < large` implies, where it has a @max on the left or a @min on the right: as in
 * `@max(S,T) < @min(E,F)`, and in `0 < @min(E,F) - @max(S,T)`. */
static void take_extremes(Ties *ties, Term small, Relation relation, Term large) {
    bool is_difference = large.kind == TERM_OPERATION && large.operation == OPERATOR_SUBTRACT;
    const Term *parts = large.arguments;
    for (unsigned i = 0; i < 2; i++) {
        if (is_call(&small, builtin_max)) {
            take_extremes(ties, small.arguments[i], relation, large);
        } else if (is_call(&large, builtin_min)) {
            take_extremes(ties, small, relation, parts[i]);
        } else if (is_difference && is_call(&parts[0], builtin_min)) {
            take_extremes(ties, small, relation,
                          operation_of(ties, OPERATOR_SUBTRACT, parts[0].arguments[i], parts[1]));
        } else if (is_difference && is_call(&parts[1], builtin_max)) {
            take_extremes(ties, small, relation,
                          operation_of(ties, OPERATOR_SUBTRACT, parts[0], parts[1].arguments[i]));
        } else if (i == 0) {
            take_comparison(ties, (TermComparison){small, relation, large});
        }
    }
}

/* In `D = X - Y, D < 5`, the difference for `D`; any other term stays. */
static Term definition_of(const Ties *ties, const Rule *rule, Term term) {
    bool is_open = term.kind == TERM_VARIABLE && !ties->is_inner[term.variable] &&
                   !ties->is_outer[term.variable];
    for (unsigned i = 0; is_open && i < rule->literal_count; i++) {
        const Term *definition = literal_defines(&rule->literals[i], term.variable);
        if (definition) {
            return *definition;
        }
    }
    return term;
}

static bool take_defined(Ties *ties, const Rule *rule, TermComparison given) {
    TermComparison whole = {definition_of(ties, rule, given.left), given.relation,
                            definition_of(ties, rule, given.right)};
    if (take_comparison(ties, whole)) {
        return true;
    }
    if (whole.relation != RELATION_EQUAL) {
        TermComparison rising = relation_accepts(whole.relation, -1) ? whole : mirrored(whole);
        take_extremes(ties, rising.left, rising.relation, rising.right);
    }
    return false;
}

/* Only integers are in an interval, and only they are its ends. */
static bool take_interval(Ties *ties, const Literal *literal) {
    unsigned first = ties->edge_count;
    Term member = literal->arguments[0];
    bool is_exact =
        take_separated(ties, (TermComparison){member, RELATION_GREATER_EQUAL, literal->left});
    is_exact &= take_separated(ties, (TermComparison){member, RELATION_LESS_EQUAL, literal->right});
    for (unsigned i = first; i < ties->edge_count; i++) {
        ties->edges[i].needs_integers = true;
    }
    return is_exact;
}

bool ties_take(Ties *ties, const Rule *rule, const Literal *literal) {
    if (literal->kind == LITERAL_RANGE) {
        return take_interval(ties, literal);
    }
    if (literal->kind != LITERAL_COMPARE || literal->sign != SIGN_POSITIVE ||
        literal->relation == RELATION_NOT_EQUAL) {
        return false;
    }
    TermComparison given = {literal->left, literal->relation, literal->right};
    return literal_is_equation(literal) ? take_comparison(ties, given)
                                        : take_defined(ties, rule, given);
}

bool rule_has_inequality(const Rule *rule) {
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        if (literal->kind == LITERAL_RANGE ||
            (literal->kind == LITERAL_COMPARE &&
             relation_mirror(literal->relation) != literal->relation)) {
            return true;
        }
    }
    return false;
}
