/* Binds a variable to the integers that comparisons confine it to, as in `K >= 1, K <= n`.
 *
 * The comparisons stay in the rule, so a range may be wider than they allow. */
#include "analyze/lower/rule_builder.h"

enum { LOW, HIGH, PROPAGATION_ROUNDS = 32 };

/* Constants and coefficients stay below this, so that sums of their products fit in a Wide. */
#define LARGEST_FACTOR ((int64_t)1 << 48)
__extension__ typedef __int128 Wide;

typedef struct {
    unsigned variable;
    int64_t coefficient;
} Summand;

/* The summands and the constant add up to zero or more. */
typedef struct {
    LIST(Summand) summands;
    int64_t constant;
} Inequality;

typedef struct {
    bool is_known[2];
    int64_t ends[2];
} Interval;

static bool is_moderate(Wide number) {
    return number > -LARGEST_FACTOR && number < LARGEST_FACTOR;
}

static bool is_integer(const Term *term) {
    return term->kind == TERM_CONSTANT && value_is_small(term->value);
}

/* Adds `factor` times the term; gives false if that is not linear. */
static bool add_linear(Workspace *workspace, Inequality *sum, const Term *term, Wide factor) {
    if (!is_moderate(factor)) {
        return false;
    }
    if (is_integer(term)) {
        Wide constant = sum->constant + factor * value_to_small(term->value);
        sum->constant = (int64_t)constant;
        return is_moderate(constant);
    }
    if (term->kind == TERM_VARIABLE) {
        LIST_PUSH(workspace, &sum->summands, (Summand){term->variable, (int64_t)factor});
        return factor != 0;
    }
    if (term->kind != TERM_OPERATION) {
        return false;
    }
    const Term *operands = term->arguments;
    if (term->operation == OPERATOR_ADD || term->operation == OPERATOR_SUBTRACT) {
        return add_linear(workspace, sum, &operands[0], factor) &&
               add_linear(workspace, sum, &operands[1],
                          term->operation == OPERATOR_ADD ? factor : -factor);
    }
    if (term->operation == OPERATOR_MULTIPLY) {
        unsigned side = is_integer(&operands[0]) ? 0 : 1;
        return is_integer(&operands[side]) &&
               add_linear(workspace, sum, &operands[1 - side],
                          factor * value_to_small(operands[side].value));
    }
    return term->operation == OPERATOR_NEGATE && add_linear(workspace, sum, operands, -factor);
}

typedef LIST(Inequality) Inequalities;

static void add_at_least(Workspace *workspace, Inequalities *all, const Term *larger,
                         const Term *smaller) {
    Inequality inequality = {0};
    if (add_linear(workspace, &inequality, larger, 1) &&
        add_linear(workspace, &inequality, smaller, -1)) {
        LIST_PUSH(workspace, all, inequality);
    }
}

static bool is_positive_comparison(const Literal *literal) {
    return literal->kind == LITERAL_COMPARE && literal->sign == SIGN_POSITIVE;
}

static Inequalities find_inequalities(const RuleBuilder *builder) {
    Workspace *workspace = builder->compiler->workspace;
    Inequalities all = {0};
    for (unsigned i = 0; i < builder->literals.count; i++) {
        const Literal *literal = builder_literal(builder, i);
        if (literal->kind == LITERAL_RANGE) {
            add_at_least(workspace, &all, literal->arguments, &literal->left);
            add_at_least(workspace, &all, &literal->right, literal->arguments);
        }
        if (is_positive_comparison(literal) && (literal->relation & RELATION_LESS) == 0) {
            add_at_least(workspace, &all, &literal->left, &literal->right);
        }
        if (is_positive_comparison(literal) && (literal->relation & RELATION_GREATER) == 0) {
            add_at_least(workspace, &all, &literal->right, &literal->left);
        }
    }
    return all;
}

/* Narrows one summand's variable by the most that the others can add up to. It rounds outwards,
 * since a variable that an atom binds need not be whole. */
static bool narrow(const Inequality *inequality, unsigned place, Interval *intervals) {
    Wide rest = inequality->constant;
    for (unsigned i = 0; i < inequality->summands.count; i++) {
        Summand other = inequality->summands.items[i];
        unsigned end = other.coefficient > 0 ? HIGH : LOW;
        if (i != place && !intervals[other.variable].is_known[end]) {
            return false;
        }
        rest += i == place ? 0 : (Wide)other.coefficient * intervals[other.variable].ends[end];
    }
    Summand summand = inequality->summands.items[place];
    unsigned end = summand.coefficient > 0 ? LOW : HIGH;
    Wide outwards = end == LOW ? -1 : 1;
    Wide limit = -rest / summand.coefficient + (rest % summand.coefficient != 0 ? outwards : 0);
    Interval *interval = &intervals[summand.variable];
    if (!is_moderate(limit) ||
        (interval->is_known[end] && (limit - interval->ends[end]) * outwards >= 0)) {
        return false;
    }
    interval->is_known[end] = true;
    interval->ends[end] = (int64_t)limit;
    return true;
}

static Interval *propagate(const RuleBuilder *builder) {
    Interval *intervals = NEW(builder->compiler->workspace, Interval, builder->variables.count);
    Inequalities all = find_inequalities(builder);
    bool narrows = true;
    for (unsigned round = 0; round < PROPAGATION_ROUNDS && narrows; round++) {
        narrows = false;
        for (unsigned i = 0; i < all.count; i++) {
            workspace_poll(builder->compiler->workspace);
            for (unsigned place = 0; place < all.items[i].summands.count; place++) {
                narrows |= narrow(&all.items[i], place, intervals);
            }
        }
    }
    return intervals;
}

/* For each variable, a known term on either side of it; NULL where there is none. */
typedef struct {
    const Term *ends[2];
} Neighbours;

static void note_neighbour(Neighbours *all, const Term *variable, Relation relation,
                           const Term *other, const bool *bound) {
    bool can_be_number =
        other->kind == TERM_CONSTANT ? value_is_number(other->value) : other->kind != TERM_COMPOUND;
    if (variable->kind != TERM_VARIABLE || !can_be_number || !term_is_bound(other, bound) ||
        relation == RELATION_NOT_EQUAL) {
        return;
    }
    const Term **end = &all[variable->variable].ends[relation & RELATION_LESS ? HIGH : LOW];
    /* A computed end is likely to be nearer than a constant one. */
    *end = *end == NULL || other->kind != TERM_CONSTANT ? other : *end;
}

static Neighbours *find_neighbours(const RuleBuilder *builder, const bool *bound) {
    Neighbours *all = NEW(builder->compiler->workspace, Neighbours, builder->variables.count);
    for (unsigned i = 0; i < builder->literals.count; i++) {
        const Literal *literal = builder_literal(builder, i);
        if (is_positive_comparison(literal)) {
            note_neighbour(all, &literal->left, literal->relation, &literal->right, bound);
            note_neighbour(all, &literal->right, relation_mirror(literal->relation), &literal->left,
                           bound);
        }
    }
    return all;
}

static Term end_of(RuleBuilder *builder, const Term *neighbour, Interval interval, unsigned end) {
    if (interval.is_known[end] && (neighbour == NULL || neighbour->kind == TERM_CONSTANT)) {
        return term_constant(value_from_small(interval.ends[end]));
    }
    if (is_integer(neighbour)) {
        return *neighbour;
    }
    Term rounded = {.kind = TERM_OPERATION,
                    .operation = end == LOW ? OPERATOR_CEIL : OPERATOR_FLOOR,
                    .argument_count = 1,
                    .arguments = NEW(builder->compiler->workspace, Term, 1)};
    rounded.arguments[0] = *neighbour;
    return builder_simplify(builder, rounded, false);
}

static bool is_confined(Neighbours neighbours, Interval interval) {
    return (neighbours.ends[LOW] != NULL || interval.is_known[LOW]) &&
           (neighbours.ends[HIGH] != NULL || interval.is_known[HIGH]);
}

bool add_range(RuleBuilder *builder, const bool *bound) {
    const Interval *intervals = NULL;
    const Neighbours *neighbours = NULL;
    for (unsigned i = 0; i < builder->variables.count; i++) {
        const StatementVariable *about = &builder->variables.items[i].about;
        if (bound[i] || !about->is_written) {
            continue;
        }
        if (intervals == NULL) {
            intervals = propagate(builder);
            neighbours = find_neighbours(builder, bound);
        }
        if (is_confined(neighbours[i], intervals[i])) {
            builder->place = UINT32_MAX;
            builder->location = about->location;
            Literal range = {.kind = LITERAL_RANGE,
                             .argument_count = 1,
                             .arguments = NEW(builder->compiler->workspace, Term, 1)};
            range.arguments[0] = term_variable(i);
            range.left = end_of(builder, neighbours[i].ends[LOW], intervals[i], LOW);
            range.right = end_of(builder, neighbours[i].ends[HIGH], intervals[i], HIGH);
            builder_add(builder, range);
            return true;
        }
    }
    return false;
}
