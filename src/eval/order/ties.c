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
    assert(ties->edge_count < MOST_EDGES);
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
    return take_separated(ties, first_alone) || take_separated(ties, second_alone);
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
    if (operator_definition(left->operation)->apply == builtin_days_between) {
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

static bool take_inequality(Ties *ties, TermComparison given) {
    if (take_separated(ties, given)) {
        return true;
    }
    bool is_taken = take_distance(ties, given) || take_distance(ties, mirrored(given));
    ties->is_rearranged |= is_taken;
    return is_taken;
}

/* In `D = X - Y, D < 5`, the difference for `D`; any other term stays. */
static Term definition_of(const Ties *ties, const Rule *rule, Term term) {
    bool is_open = term.kind == TERM_VARIABLE && !ties->is_inner[term.variable] &&
                   !ties->is_outer[term.variable];
    for (unsigned i = 0; is_open && i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        if (!literal_is_equation(literal)) {
            continue;
        }
        if (term_is_variable(&literal->left, term.variable)) {
            return literal->right;
        }
        if (term_is_variable(&literal->right, term.variable)) {
            return literal->left;
        }
    }
    return term;
}

static bool take_defined(Ties *ties, const Rule *rule, TermComparison given) {
    return take_inequality(ties,
                           (TermComparison){definition_of(ties, rule, given.left), given.relation,
                                            definition_of(ties, rule, given.right)});
}

static TieFit take_interval(Ties *ties, const Rule *rule, const Literal *literal) {
    Term member = literal->arguments[0];
    bool is_taken =
        take_defined(ties, rule, (TermComparison){member, RELATION_GREATER_EQUAL, literal->left});
    is_taken |=
        take_defined(ties, rule, (TermComparison){member, RELATION_LESS_EQUAL, literal->right});
    ties->is_rearranged |= is_taken;
    return is_taken ? TIE_IMPLIED : TIE_NONE;
}

TieFit ties_take(Ties *ties, const Rule *rule, const Literal *literal) {
    enum { MOST_EDGES_OF_LITERAL = 4 };
    if (ties->edge_count + MOST_EDGES_OF_LITERAL > MOST_EDGES) {
        return TIE_NONE;
    }
    if (literal->kind == LITERAL_RANGE) {
        return take_interval(ties, rule, literal);
    }
    if (literal->kind != LITERAL_COMPARE || literal->sign != SIGN_POSITIVE ||
        literal->relation == RELATION_NOT_EQUAL) {
        return TIE_NONE;
    }
    TermComparison given = {literal->left, literal->relation, literal->right};
    if (take_inequality(ties, given)) {
        return TIE_EXACT;
    }
    return given.relation != RELATION_EQUAL && take_defined(ties, rule, given) ? TIE_IMPLIED
                                                                               : TIE_NONE;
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
