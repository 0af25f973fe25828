/* Turns an aggregate's guards into bounds on a sum of weighted atoms. */
#include "base/value/rounding.h"
#include "eval/aggregate/summary.h"

/* Beyond every sum of a ground aggregate's weights. */
#define UNBOUNDED ((int64_t)1 << 62)

static Status add_element(GroundProgram *ground, Atom atom, int64_t weight) {
    return weight == 0
               ? STATUS_OK
               : VECTOR_PUSH(ground->memory, &ground->elements, (WeightedAtom){atom, weight});
}

static Status share_weights(Residue *residue, Summary *summary) {
    GroundProgram *ground = &residue->ground;
    size_t first = ground->elements.count;
    for (size_t i = 0; i < summary->items.count; i++) {
        SummaryItem item = summary->items.items[i];
        TRY(add_element(ground, item.atom,
                        summary_weight(residue->context->store, summary, item.weight)));
    }
    summary->first_element = (uint32_t)first;
    summary->element_count = (uint32_t)(ground->elements.count - first);
    return STATUS_OK;
}

/* How far the bound lies above the certain part, in whole units of the summary's scale. */
static WideInteger units_to(const Summary *summary, Number bound, RoundingMode mode) {
    Number base = summary_base(summary);
    Number distance;
    WideInteger units;
    if (number_round_difference(bound, base, (Rounding){summary->scale, mode}, &distance) &&
        number_in_units(distance, summary->scale, &units)) {
        return units;
    }
    return number_compare(bound, base) < 0 ? -UNBOUNDED : UNBOUNDED;
}

/* Narrows the aggregate to the sums that stand in the relation, which is not `!=`, to a number. */
static void narrow(const Summary *summary, Relation relation, Number bound,
                   GroundAggregate *aggregate) {
    assert(relation != RELATION_NOT_EQUAL);
    WideInteger inner = units_to(summary, bound, ROUND_DOWN);
    WideInteger outer = units_to(summary, bound, ROUND_UP);
    WideInteger floor = MIN(inner, outer);
    WideInteger ceiling = MAX(inner, outer);
    bool inclusive = (relation & RELATION_EQUAL) != 0;
    if (!(relation & RELATION_LESS)) {
        WideInteger lower = inclusive ? ceiling : floor + 1;
        aggregate->lower = (int64_t)CLAMP(lower, aggregate->lower, UNBOUNDED);
    }
    if (!(relation & RELATION_GREATER)) {
        WideInteger upper = inclusive ? floor : ceiling - 1;
        aggregate->upper = (int64_t)CLAMP(upper, -UNBOUNDED, aggregate->upper);
    }
}

static Status bound_sum(Residue *residue, Summary *summary, const Bounds *bounds,
                        GroundAggregate *aggregate) {
    if (summary->first_element == GROUND_NONE) {
        TRY(share_weights(residue, summary));
    }
    *aggregate = (GroundAggregate){summary->first_element, summary->element_count, -UNBOUNDED,
                                   UNBOUNDED, false};
    for (unsigned i = 0; i < bounds->count; i++) {
        narrow(summary, bounds->relations[i],
               value_number(residue->context->store, bounds->bounds[i]), aggregate);
    }
    return STATUS_OK;
}

/* Whether `value` fails a guard by being too extreme: too small for #min, too large for #max. */
static bool overshoots(const Store *store, AggregateKind kind, const Bounds *bounds, Value value) {
    Relation beyond = aggregate_definition(kind)->prefers_least ? RELATION_LESS : RELATION_GREATER;
    for (unsigned i = 0; i < bounds->count; i++) {
        int order = value_compare(store, value, bounds->bounds[i]);
        if (!(bounds->relations[i] & beyond) && !relation_accepts(bounds->relations[i], order) &&
            extreme_order(kind, store, value, bounds->bounds[i]) <= 0) {
            return true;
        }
    }
    return false;
}

/* A #min or #max passes its guards when some element does and none overshoots them. One that
 * passes weighs 1, and one that overshoots weighs more than all those together. */
static Status bound_extreme(Residue *residue, const Summary *summary, const Bounds *bounds,
                            GroundAggregate *aggregate) {
    const Store *store = residue->context->store;
    GroundProgram *ground = &residue->ground;
    Value certain = summary->certain.extreme;
    bool passes_already = bounds_judge(store, bounds, certain, certain) == TRUTH_TRUE;
    int64_t limit = passes_already ? 0 : (int64_t)summary->items.count;
    *aggregate =
        (GroundAggregate){(uint32_t)ground->elements.count, 0, !passes_already, limit, false};
    for (size_t i = 0; i < summary->items.count; i++) {
        SummaryItem item = summary->items.items[i];
        if (item.weight == TUPLE_PADDING) {
            continue;
        }
        if (overshoots(store, summary->kind, bounds, item.weight)) {
            TRY(add_element(ground, item.atom, limit + 1));
        } else if (!passes_already &&
                   bounds_judge(store, bounds, item.weight, item.weight) == TRUTH_TRUE) {
            TRY(add_element(ground, item.atom, 1));
        }
    }
    aggregate->count = (uint32_t)ground->elements.count - aggregate->first;
    return STATUS_OK;
}

/* The guards are one `!=`, or have none. */
static Status add_aggregate(Residue *residue, Summary *summary, Bounds bounds, uint32_t *number) {
    assert(bounds.count == 1 || (bounds.relations[0] != RELATION_NOT_EQUAL &&
                                 bounds.relations[1] != RELATION_NOT_EQUAL));
    bool outside = bounds.relations[0] == RELATION_NOT_EQUAL;
    if (outside) {
        bounds.relations[0] = RELATION_EQUAL;
    }
    GroundAggregate aggregate;
    TRY(aggregate_weights(summary->kind) == WEIGHTS_COMPARED
            ? bound_extreme(residue, summary, &bounds, &aggregate)
            : bound_sum(residue, summary, &bounds, &aggregate));
    aggregate.outside = outside;
    return ground_add_aggregate(&residue->ground, aggregate, number);
}

static Bounds single_guard(const Bounds *bounds, unsigned index) {
    return (Bounds){1, {bounds->relations[index]}, {bounds->bounds[index]}};
}

/* Two guards that make no interval: a fresh atom stands for both. */
static Status add_conjunction(Residue *residue, Summary *summary, const Bounds *bounds,
                              uint32_t origin, Value *condition) {
    GroundLiteral body[2];
    for (unsigned i = 0; i < 2; i++) {
        uint32_t number;
        TRY(add_aggregate(residue, summary, single_guard(bounds, i), &number));
        body[i] = ground_literal(GROUND_AGGREGATE, number, SIGN_POSITIVE);
    }
    GroundRule rule = {.kind = HEAD_ATOM, .literal_count = 2, .origin = origin};
    TRY(ground_add_atoms(&residue->ground, 1, &rule.head));
    *condition = condition_of(GROUND_ATOM, rule.head, SIGN_POSITIVE);
    return ground_add_rule(&residue->ground, rule, body);
}

Status summary_condition(Residue *residue, Summary *summary, const Bounds *bounds, uint32_t origin,
                         Value *condition) {
    Bounds open = {0};
    for (unsigned i = 0; i < bounds->count; i++) {
        Bounds single = single_guard(bounds, i);
        if (bounds_judge(residue->context->store, &single, summary->low, summary->high) !=
            TRUTH_TRUE) {
            open.relations[open.count] = bounds->relations[i];
            open.bounds[open.count++] = bounds->bounds[i];
        }
    }
    if (open.count == 2 &&
        (open.relations[0] == RELATION_NOT_EQUAL || open.relations[1] == RELATION_NOT_EQUAL)) {
        return add_conjunction(residue, summary, &open, origin, condition);
    }
    uint32_t number;
    TRY(add_aggregate(residue, summary, open, &number));
    *condition = condition_of(GROUND_AGGREGATE, number, SIGN_POSITIVE);
    return STATUS_OK;
}
