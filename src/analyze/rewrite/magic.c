/* Magic sets. Each relation gets, for each set of columns by which it is asked, a relation of the
 * values asked for. That guards its rules, and is passed on to the recursive atoms of their bodies:
 *
 *   same(X,Y) :- #asked(X), parent(X,A), same(A,B), parent(Y,B).
 *   #asked(A) :- #asked(X), parent(X,A). */
#include "analyze/rewrite/demand_program.h"
#include "analyze/rule_variables.h"

enum { MOST_ADORNMENTS = 64 };

typedef struct {
    SymbolId symbol;
    ColumnMask bound;
    SymbolId asked;
} Adornment;

typedef struct {
    DemandProgram *made;
    GArray *adornments;
} MagicSets;

/* The literals of one rule that are joined before its next recursive atom. */
typedef struct {
    const Member *member;
    bool *has_literal;
    bool *is_bound; /* by variable */
} BodyPrefix;

static SymbolId asked_of(const MagicSets *magic, const Literal *atom, ColumnMask bound) {
    for (unsigned i = 0; i < magic->adornments->len; i++) {
        const Adornment *known = &g_array_index(magic->adornments, Adornment, i);
        if (known->symbol == atom->symbol && known->bound == bound) {
            return known->asked;
        }
    }
    Adornment added = {atom->symbol, bound,
                       demand_add_symbol(magic->made, column_mask_size(bound), atom->location)};
    g_array_append_val(magic->adornments, added);
    return added.asked;
}

static ColumnMask bound_columns(const BodyPrefix *prefix, unsigned literal) {
    const Literal *atom = &prefix->member->rule->literals[literal];
    ColumnMask bound = 0;
    for (unsigned i = 0; i < atom->argument_count; i++) {
        bound |= (ColumnMask)terms_are_marked(&atom->arguments[i], 1, prefix->is_bound) << i;
    }
    return bound;
}

static bool has_bound_variable(const BodyPrefix *prefix, const Literal *atom) {
    for (unsigned i = 0; i < atom->argument_count; i++) {
        const Term *argument = &atom->arguments[i];
        if (argument->kind == TERM_VARIABLE && prefix->is_bound[argument->variable]) {
            return true;
        }
    }
    return false;
}

static void extend(const BodyPrefix *prefix, unsigned literal) {
    prefix->has_literal[literal] = true;
    literal_mark_variables(&prefix->member->rule->literals[literal], prefix->is_bound);
}

static bool copies_bound(const BodyPrefix *prefix, const Term *from, const Term *to) {
    return from->kind != TERM_OPERATION && to->kind == TERM_VARIABLE &&
           from->kind != TERM_COMPOUND && terms_are_marked(from, 1, prefix->is_bound);
}

/* Computing is left out, since values that are only asked for could grow without end. */
static bool can_join(const BodyPrefix *prefix, const Literal *literal) {
    if (literal_is_equation(literal)) {
        return copies_bound(prefix, &literal->left, &literal->right) ||
               copies_bound(prefix, &literal->right, &literal->left);
    }
    return literal_needs_row(literal) && has_bound_variable(prefix, literal);
}

static bool join_one_more(const BodyPrefix *prefix) {
    const Rule *rule = prefix->member->rule;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (!prefix->has_literal[i] && !prefix->member->recursive[i] &&
            can_join(prefix, &rule->literals[i])) {
            extend(prefix, i);
            return true;
        }
    }
    return false;
}

static bool is_plain_test(const Literal *literal) {
    return literal->kind == LITERAL_COMPARE
               ? !demand_literal_computes(literal)
               : literal->kind == LITERAL_ATOM || literal->kind == LITERAL_READ;
}

static void add_tests(const BodyPrefix *prefix) {
    const Rule *rule = prefix->member->rule;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        prefix->has_literal[i] |= !prefix->member->recursive[i] && is_plain_test(literal) &&
                                  literal_is_marked(literal, prefix->is_bound);
    }
}

/* The recursive atom that is left with the most bound columns; past the body if there is none. */
static unsigned best_atom(const BodyPrefix *prefix) {
    unsigned count = prefix->member->rule->literal_count;
    unsigned best = count;
    for (unsigned i = 0; i < count; i++) {
        if (prefix->member->recursive[i] && !prefix->has_literal[i] &&
            (best == count || column_mask_size(bound_columns(prefix, i)) >
                                  column_mask_size(bound_columns(prefix, best)))) {
            best = i;
        }
    }
    return best;
}

/* Joins no more than it takes to bind as many columns as the head has bound: any more would
 * multiply what is asked for. */
static bool pass_bindings(const MagicSets *magic, const BodyPrefix *prefix, Literal guard) {
    const Rule *rule = prefix->member->rule;
    for (unsigned next; (next = best_atom(prefix)) < rule->literal_count;) {
        ColumnMask bound = bound_columns(prefix, next);
        const Literal *atom = &rule->literals[next];
        bool wants_more =
            column_mask_size(bound) < guard.argument_count || !has_bound_variable(prefix, atom);
        if (wants_more && join_one_more(prefix)) {
            continue;
        }
        if (bound == 0) {
            return false;
        }
        add_tests(prefix);
        Literal asked = demand_atom(magic->made, asked_of(magic, atom, bound),
                                    demand_select(magic->made, atom->arguments, bound));
        bool asks_the_same = asked.symbol == guard.symbol &&
                             terms_equal(asked.arguments, guard.arguments, guard.argument_count);
        if (!asks_the_same) {
            demand_add_rule(magic->made, rule, asked, guard, prefix->has_literal);
        }
        extend(prefix, next);
    }
    return true;
}

static bool rewrite_rule(const MagicSets *magic, const Member *member, Adornment adornment) {
    DemandProgram *made = magic->made;
    const Rule *rule = member->rule;
    Literal guard =
        demand_atom(made, adornment.asked, demand_select(made, rule->head_row, adornment.bound));
    demand_add_rule(made, rule, demand_atom(made, rule->head, rule->head_row), guard, NULL);
    g_autofree bool *has_literal = g_new0(bool, rule->literal_count + 1);
    g_autofree bool *is_bound = g_new0(bool, rule->variable_count + 1);
    literal_mark_variables(&guard, is_bound);
    return pass_bindings(magic, &(BodyPrefix){member, has_literal, is_bound}, guard);
}

bool magic_rewrite(const DemandShape *shape, DemandProgram *made) {
    g_autoptr(GArray) adornments = g_array_new(false, false, sizeof(Adornment));
    Adornment first = {shape->symbol, shape->bound, made->seeds};
    g_array_append_val(adornments, first);
    MagicSets magic = {made, adornments};
    bool applies = true;
    for (unsigned next = 0; applies && next < adornments->len; next++) {
        Adornment adornment = g_array_index(adornments, Adornment, next);
        applies = next < MOST_ADORNMENTS;
        for (unsigned i = 0; applies && i < shape->stratum->members->len; i++) {
            const Member *member = stratum_member(shape->stratum, i);
            applies =
                member->rule->head != adornment.symbol || rewrite_rule(&magic, member, adornment);
        }
    }
    return applies;
}
