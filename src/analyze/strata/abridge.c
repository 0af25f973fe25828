/* Leaves out of a rule what its aggregates' groups have tested already.
 *
 * In `total(H) = #sum { .. } :- lives(_,H).` the sum has a value only for an `H` where someone
 * lives, so the rule can take its keys from the sum and need not read `lives` again. */
#include "analyze/rule_variables.h"
#include "analyze/strata/builder.h"
#include "analyze/strata/renaming.h"

enum { MOST_LITERALS = 48 };

/* One aggregate of a rule. */
typedef struct {
    const Program *program;
    const Rule *rule;
    const Literal *aggregate;
    const Rule *groups;
    bool *is_key; /* by variable: it is an argument of the aggregate */
} RuleAggregate;

static bool *new_marks(const Rule *rule) {
    return g_new0(bool, rule->variable_count + 1);
}

static bool literal_computes(const Literal *literal) {
    return term_computes(&literal->left) || term_computes(&literal->right);
}

/* Where computing a key fails, the literals over the other keys decide whether that is reported. */
static bool may_compute_key(const RuleAggregate *grouped) {
    bool may = false;
    for (unsigned i = 0; i < grouped->rule->literal_count; i++) {
        const Literal *literal = &grouped->rule->literals[i];
        may |= (literal->kind == LITERAL_RANGE ||
                (literal_is_equation(literal) && literal_computes(literal))) &&
               literal_mentions_any(literal, grouped->is_key);
    }
    return may;
}

/* Marks the literals that variables other than the keys tie to the marked ones, and those
 * variables. */
static void grow_component(const RuleAggregate *grouped, bool *is_inside, bool *is_tie) {
    const Rule *rule = grouped->rule;
    for (bool grows = true; grows;) {
        grows = false;
        for (unsigned i = 0; i < rule->literal_count; i++) {
            if (is_inside[i]) {
                literal_mark_variables(&rule->literals[i], is_tie);
            }
        }
        for (unsigned i = 0; i < rule->variable_count; i++) {
            is_tie[i] &= !grouped->is_key[i];
        }
        for (unsigned i = 0; i < rule->literal_count; i++) {
            if (!is_inside[i] && literal_mentions_any(&rule->literals[i], is_tie)) {
                is_inside[i] = grows = true;
            }
        }
    }
}

/* The groups give no warning, so they cannot stand for an operation. */
static bool groups_imply(const RuleAggregate *grouped, const bool *is_inside) {
    Literal literals[MOST_LITERALS];
    Rule component = {.head_row = grouped->aggregate->arguments,
                      .literals = literals,
                      .variable_count = grouped->rule->variable_count};
    for (unsigned i = 0; i < grouped->rule->literal_count; i++) {
        const Literal *literal = &grouped->rule->literals[i];
        bool only_tests = literal_needs_row(literal) ||
                          (literal->kind == LITERAL_COMPARE && !literal_computes(literal));
        if (is_inside[i] && !only_tests) {
            return false;
        }
        literals[component.literal_count] = *literal;
        component.literal_count += is_inside[i];
    }
    return renaming_embeds(&component, grouped->groups, grouped->aggregate->argument_count);
}

static void mark_implied(const RuleAggregate *grouped, bool *is_implied) {
    const Rule *rule = grouped->rule;
    unsigned width = symbol_width(&grouped->program->symbols.items[rule->head]);
    for (unsigned first = 0; first < rule->literal_count; first++) {
        if (is_implied[first] || !literal_needs_row(&rule->literals[first])) {
            continue;
        }
        bool is_inside[MOST_LITERALS] = {false};
        g_autofree bool *is_tie = new_marks(rule);
        is_inside[first] = true;
        grow_component(grouped, is_inside, is_tie);
        bool holds =
            !terms_mention_any(rule->head_row, width, is_tie) && groups_imply(grouped, is_inside);
        for (unsigned i = 0; i < rule->literal_count; i++) {
            is_implied[i] |= holds && is_inside[i];
        }
    }
}

/* `groups_rules` is by symbol. Gives NULL if no literal can go. */
static const Member *abridge(StrataBuilder *builder, const Member *member,
                             const Rule *const *groups_rules) {
    const Rule *rule = member->rule;
    bool is_implied[MOST_LITERALS] = {false};
    for (unsigned i = 0; i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        const Rule *groups = literal->kind == LITERAL_AGGREGATE && literal->sign == SIGN_POSITIVE
                                 ? groups_rules[literal->symbol]
                                 : NULL;
        if (groups) {
            g_autofree bool *is_key = new_marks(rule);
            terms_mark_variables(literal->arguments, literal->argument_count, is_key);
            RuleAggregate grouped = {builder->program, rule, literal, groups, is_key};
            if (!may_compute_key(&grouped)) {
                mark_implied(&grouped, is_implied);
            }
        }
    }
    if (!memchr(is_implied, true, sizeof is_implied)) {
        return NULL;
    }
    Rule *variant = strata_variant(builder, rule);
    variant->literal_count = 0;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        variant->literals[variant->literal_count] = rule->literals[i];
        variant->literal_count += !is_implied[i];
    }
    Member *abridged = strata_block(builder, 1, sizeof *abridged);
    *abridged = (Member){variant, member->recursive};
    return abridged;
}

void members_abridge(StrataBuilder *builder) {
    const Program *program = builder->program;
    /* By aggregate, once the groups have a stratum of their own, and so are exact. */
    g_autofree const Rule **groups_rules = g_new0(const Rule *, program->symbols.count + 1);
    for (unsigned position = 0; position < builder->strata->order->len; position++) {
        const Stratum *stratum = &g_array_index(builder->strata->order, Stratum, position);
        for (unsigned i = 0; !stratum->is_recursive && i < stratum->members->len; i++) {
            Member *member = &g_array_index(stratum->members, Member, i);
            const Rule *rule = member->rule;
            if (stratum->alike_groups) {
                groups_rules[program->symbols.items[rule->head].subject] = rule;
            } else if (rule->kind == RULE_STRICT && rule->literal_count <= MOST_LITERALS) {
                member->abridged = abridge(builder, member, groups_rules);
            }
        }
    }
}
