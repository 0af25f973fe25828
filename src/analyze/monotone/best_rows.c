/* A rule that picks the row with the best value says the same as one that takes that value:
 *
 *   route(X,D,P) :- offer(X,D,P), D = #min { E : offer(X,E,_) }.
 *   route(X,D,0) :- offer(X,_,_), D = #min { E : offer(X,E,_) }.
 *
 * Only the second is monotone. It stands in for the first where no rule of the stratum looks at
 * what else the row brings along, here `P`. */
#include "analyze/monotone/shapes.h"

typedef struct {
    const Program *program;
    const Stratum *stratum;
    const Rule *rule;
    const Literal *aggregate;
    const Rule *element;
    const Literal *atom; /* of the rule, for the same symbol as the element's condition */
} RowPick;

/* Whether the guard holds of a weight of the group only if that is the best. */
static bool picks_best(const Symbol *aggregate, const Guard *guard) {
    const AggregateDefinition *definition = aggregate_definition(aggregate->aggregate);
    Relation is_no_worse = definition->prefers_least ? RELATION_GREATER_EQUAL : RELATION_LESS_EQUAL;
    return definition->weights == WEIGHTS_COMPARED && guard->bound.kind == TERM_VARIABLE &&
           (guard->relation == RELATION_EQUAL || guard->relation == is_no_worse);
}

typedef enum { ARGUMENT_KEY, ARGUMENT_WEIGHT, ARGUMENT_PASSENGER, ARGUMENT_OTHER } PickedArgument;

static PickedArgument classify(const RowPick *pick, unsigned column) {
    const Literal *condition = &pick->element->literals[1];
    const Term *theirs = &condition->arguments[column];
    const Term *ours = &pick->atom->arguments[column];
    unsigned arity = pick->aggregate->argument_count;
    for (unsigned key = 0; key < arity; key++) {
        if (argument_is_same(theirs, &pick->element->head_row[key])) {
            return argument_is_same(ours, &pick->aggregate->arguments[key]) ? ARGUMENT_KEY
                                                                            : ARGUMENT_OTHER;
        }
    }
    if (theirs->kind == TERM_CONSTANT) {
        return argument_is_same(ours, theirs) ? ARGUMENT_KEY : ARGUMENT_OTHER;
    }
    if (arguments_count(condition->arguments, condition->argument_count, theirs) > 1) {
        return ARGUMENT_OTHER;
    }
    if (argument_is_same(theirs, &pick->element->head_row[arity])) {
        return argument_is_same(ours, &pick->aggregate->guards[0].bound) ? ARGUMENT_WEIGHT
                                                                         : ARGUMENT_OTHER;
    }
    bool is_passenger =
        arguments_count(pick->atom->arguments, pick->atom->argument_count, ours) == 1 &&
        rule_only_carries(pick->program, pick->stratum, pick->rule, pick->atom, ours,
                          PASSENGER_IS_COPIED);
    return is_passenger ? ARGUMENT_PASSENGER : ARGUMENT_OTHER;
}

/* Whether the atom's rows are just the aggregate's elements, with the bound as their weight. */
static bool atom_is_element(const RowPick *pick) {
    if (!literal_needs_row(pick->atom) || pick->atom->symbol != pick->element->literals[1].symbol) {
        return false;
    }
    bool has_weight = false;
    for (unsigned column = 0; column < pick->atom->argument_count; column++) {
        PickedArgument argument = classify(pick, column);
        if (argument == ARGUMENT_OTHER) {
            return false;
        }
        has_weight |= argument == ARGUMENT_WEIGHT;
    }
    return has_weight;
}

static const Rule *take_value(StrataBuilder *builder, const RowPick *pick) {
    const Rule *rule = pick->rule;
    Rule *variant = strata_variant(builder, rule);
    variant->variable_names = strata_block(builder, ++variant->variable_count, sizeof(char *));
    memcpy((void *)variant->variable_names, (const void *)rule->variable_names,
           rule->variable_count * sizeof(char *));
    variant->literals[pick->aggregate - rule->literals].guards[0].relation = RELATION_EQUAL;
    unsigned width = symbol_width(&pick->program->symbols.items[rule->head]);
    variant->head_row = strata_terms(builder, rule->head_row, width);
    Term *arguments = strata_terms(builder, pick->atom->arguments, pick->atom->argument_count);
    variant->literals[pick->atom - rule->literals].arguments = arguments;
    for (unsigned column = 0; column < pick->atom->argument_count; column++) {
        PickedArgument argument = classify(pick, column);
        for (unsigned i = 0; argument == ARGUMENT_PASSENGER && i < width; i++) {
            if (argument_is_same(&rule->head_row[i], &arguments[column])) {
                variant->head_row[i] = (Term){.kind = TERM_CONSTANT, .value = value_from_small(0)};
            }
        }
        if (argument == ARGUMENT_WEIGHT) {
            arguments[column] = (Term){.kind = TERM_VARIABLE, .variable = rule->variable_count};
        }
    }
    return variant;
}

/* The aggregate's element, if it has just one, and that has just an atom for its condition. */
static const Rule *plain_element(const RowPick *pick) {
    const Literal *literal = pick->aggregate;
    if (literal->kind != LITERAL_AGGREGATE || literal->sign != SIGN_POSITIVE ||
        literal->guard_count != 1) {
        return NULL;
    }
    const Symbol *aggregate = &pick->program->symbols.items[literal->symbol];
    const Rule *element = picks_best(aggregate, literal->guards)
                              ? stratum_only_rule(pick->stratum, aggregate->elements)
                              : NULL;
    return element && element->literal_count == 2 && literal_needs_row(&element->literals[1])
               ? element
               : NULL;
}

Member best_row_as_value(StrataBuilder *builder, const Stratum *stratum, const Member *member) {
    const Rule *rule = member->rule;
    Member result = *member;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        RowPick pick = {builder->program, stratum, rule, &rule->literals[i]};
        pick.element = plain_element(&pick);
        for (unsigned atom = 0; pick.element && atom < rule->literal_count; atom++) {
            pick.atom = &rule->literals[atom];
            if (atom_is_element(&pick)) {
                result.rule = take_value(builder, &pick);
                return result;
            }
        }
    }
    return result;
}
