/* Follows the values of a stratum's aggregates from rule to rule, until each column that they reach
 * has a trend or some rule is not monotone. */
#include "analyze/monotone/monotony.h"

#include "analyze/monotone/shapes.h"

static const Symbol *head_of(const Trends *trends, const Member *member) {
    return &trends->program->symbols.items[member->rule->head];
}

static Trend trend_of_aggregate(AggregateKind kind) {
    const AggregateDefinition *definition = aggregate_definition(kind);
    switch (definition->weights) {
    case WEIGHTS_IGNORED:
    case WEIGHTS_SUMMED:
        return TREND_RISING;
    case WEIGHTS_COMPARED:
        return definition->prefers_least ? TREND_FALLING : TREND_RISING;
    case WEIGHTS_SORTED:
        break;
    }
    return TREND_UNKNOWN;
}

static bool acts_strictly(const Trends *trends, const Member *member) {
    return member->rule->kind == RULE_STRICT ||
           (member->rule->kind == RULE_DEFAULT &&
            default_yields_only_to_given(trends->program, trends->stratum, member));
}

/* Gives whether all rules act strictly, and some aggregate follows its own elements. */
static bool start_at_aggregates(Trends *trends) {
    bool has_aggregate = false;
    for (unsigned i = 0; i < trends->stratum->members->len; i++) {
        const Member *member = stratum_member(trends->stratum, i);
        const Symbol *head = head_of(trends, member);
        if (!acts_strictly(trends, member) || role_is_directive(head->role)) {
            return false;
        }
        if (head->role == ROLE_AGGREGATE && !member->elements) {
            MovingColumn value = {trend_of_aggregate(head->aggregate), head->arity};
            if (value.trend == TREND_UNKNOWN) {
                return false;
            }
            trends->columns[stratum_place(trends->stratum, member->rule->head)] = value;
            has_aggregate = true;
        }
    }
    return has_aggregate;
}

/* A #min or #max looks only at the weight. In a sum, a tuple that moved would count again. */
static bool element_is_monotone(const Trends *trends, const Symbol *elements, const Trend *head) {
    const Symbol *aggregate = &trends->program->symbols.items[elements->subject];
    if (aggregate_weights(aggregate->aggregate) == WEIGHTS_COMPARED) {
        Trend weight = head[aggregate->arity];
        return weight == TREND_FIXED || weight == trend_of_aggregate(aggregate->aggregate);
    }
    bool is_fixed = true;
    for (unsigned column = 0; column < elements->arity; column++) {
        is_fixed &= head[column] == TREND_FIXED;
    }
    return is_fixed;
}

/* Gives whether the rule is monotone, and sets `*has_spread` if its head turns out to move. */
static bool follow_rule(Trends *trends, const Member *member, bool *has_spread) {
    const Symbol *symbol = head_of(trends, member);
    Trend head[MAX_WIDTH + 1];
    if (!trends_of_rule(trends, member, head)) {
        return false;
    }
    if (symbol->role == ROLE_ELEMENTS) {
        return element_is_monotone(trends, symbol, head);
    }
    MovingColumn *moving = &trends->columns[stratum_place(trends->stratum, member->rule->head)];
    for (unsigned column = 0; column < symbol_width(symbol); column++) {
        if (head[column] == TREND_FIXED) {
            continue;
        }
        if (moving->trend == TREND_FIXED) {
            *moving = (MovingColumn){head[column], column};
            *has_spread = true;
        }
        if (moving->trend != head[column] || moving->column != column ||
            symbol->role == ROLE_GROUPS) {
            return false;
        }
    }
    return true;
}

static bool follow_rules(Trends *trends, const Member *members) {
    for (bool has_spread = true; has_spread;) {
        has_spread = false;
        g_array_set_size(trends->operands, 0);
        g_array_set_size(trends->factors, 0);
        g_array_set_size(trends->unpacked, 0);
        for (unsigned i = 0; i < trends->stratum->members->len; i++) {
            const Member *member = &members[i];
            if (head_of(trends, member)->role != ROLE_AGGREGATE &&
                !follow_rule(trends, member, &has_spread)) {
                return false;
            }
        }
    }
    return true;
}

/* Whether a default yields depends on its key, which therefore must not move. */
static bool defaults_have_fixed_keys(const Trends *trends) {
    bool are_fixed = true;
    for (unsigned i = 0; i < trends->stratum->members->len; i++) {
        const Member *member = stratum_member(trends->stratum, i);
        MovingColumn moving = trends->columns[stratum_place(trends->stratum, member->rule->head)];
        are_fixed &= member->rule->kind != RULE_DEFAULT || moving.trend == TREND_FIXED ||
                     moving.column == head_of(trends, member)->arity;
    }
    return are_fixed;
}

Monotony *monotony_find(StrataBuilder *builder, const Stratum *stratum) {
    unsigned count = stratum->symbols->len;
    Trends trends = {builder->program,
                     stratum,
                     strata_block(builder, count, sizeof(MovingColumn)),
                     strata_block(builder, count, sizeof(bool)),
                     strata_block(builder, count, sizeof(bool)),
                     strata_array(builder, sizeof(MovingOperand)),
                     strata_array(builder, sizeof(RowFactor)),
                     strata_array(builder, sizeof(UnpackedColumn))};
    if (!start_at_aggregates(&trends)) {
        return NULL;
    }
    Member *stand_ins = strata_block(builder, stratum->members->len, sizeof(Member));
    for (unsigned i = 0; i < stratum->members->len; i++) {
        stand_ins[i] = best_row_as_value(builder, stratum, stratum_member(stratum, i));
    }
    if (!follow_rules(&trends, stand_ins) || !defaults_have_fixed_keys(&trends)) {
        return NULL;
    }
    Monotony *monotony = strata_block(builder, 1, sizeof *monotony);
    monotony->trends = trends;
    for (unsigned place = 0; place < count; place++) {
        monotony->has_assignments |= trends.is_assigned[place];
    }
    monotony_add_rules(builder, monotony, stand_ins);
    return monotony;
}
