/* Semi-naive evaluation. A row is *new* in the round that derives it, *recent* in the next, and old
 * after that. Every rule fires once on all that there is. In each later round, a rule fires once
 * for each of its recursive literals, with only the recent rows in that place: an instance without
 * any recent row has been found before. The fixpoint is reached when a round has no recent rows. */
#include "eval/aggregate/aggregate.h"
#include "eval/aggregate/fused.h"
#include "eval/conflict.h"
#include "eval/stratum.h"

/* The most rounds of an upper bound; search could not use more. */
enum { MOST_BOUNDING_ROUNDS = 1000000 };

static Status route_default(Evaluator *evaluator, SymbolId head, EvaluatorMode mode, Route *route) {
    if (!mode.has_bounds) {
        route->unless = filled_table(evaluator, head, TABLE_CERTAIN);
        return state_table(evaluator, head, TABLE_CANDIDATES, &route->target);
    }
    /* This instance is within the bounds, so a key with one candidate has the default's value. */
    route->target = certain_table(evaluator, head);
    route->unless = filled_table(evaluator, head, TABLE_CONTESTED);
    Table *candidates;
    TRY(state_table(evaluator, head, TABLE_CANDIDATES, &candidates));
    route->only = candidates;
    return STATUS_OK;
}

static Status fire(Evaluator *evaluator, const Member *member, EvaluatorMode mode, Focus focus) {
    SymbolId head = member->rule->head;
    if (symbol_of(evaluator, head)->role == ROLE_AGGREGATE) {
        return aggregate_compute(evaluator, member, mode, focus);
    }
    Pass pass = pass_of_head(evaluator, fused_choose_member(evaluator, member), mode, focus);
    TableKind kind = access_growing_kind(evaluator, head, mode.join);
    if (mode.join == MODE_CERTAIN && member->rule->kind == RULE_DEFAULT) {
        TRY(route_default(evaluator, head, mode, &pass.route));
    } else {
        TRY(state_table(evaluator, head, kind, &pass.route.target));
        pass.route.unless =
            kind == TABLE_TRIAL ? filled_table(evaluator, head, TABLE_CERTAIN) : NULL;
    }
    pass.has_row_limit = kind == TABLE_TRIAL;
    return pass_run(evaluator, &pass);
}

static bool takes_part(const Evaluator *evaluator, const Member *member, EvaluatorMode mode) {
    if (mode.join == MODE_BOUNDS) {
        return member_is_active(evaluator, member);
    }
    RuleKind kind = member->rule->kind;
    return (kind == RULE_STRICT || kind == RULE_DEFAULT) &&
           (!member->needs_bounds || mode.has_bounds);
}

static Status fire_first(Evaluator *evaluator, const Stratum *stratum, const Member *member,
                         EvaluatorMode mode) {
    bool is_proposed = stratum->method == METHOD_DEFAULTS && member->rule->kind == RULE_DEFAULT;
    if (mode.join == MODE_BOUNDS && (member_is_exhausted(member) || is_proposed)) {
        return pass_each_undecided(evaluator, member, mode, fire);
    }
    return fire(evaluator, member, mode, FOCUS_ALL);
}

static Table *growing_table(const Evaluator *evaluator, SymbolId symbol, EvaluatorMode mode) {
    return evaluator->symbols[symbol].tables[access_growing_kind(evaluator, symbol, mode.join)];
}

/* The bounds ignore a negated aggregate whose elements are still growing. */
static bool has_news(const Evaluator *evaluator, const Literal *literal, EvaluatorMode mode) {
    bool is_followed = literal->kind == LITERAL_AGGREGATE &&
                       (mode.join == MODE_CERTAIN || literal->sign == SIGN_POSITIVE ||
                        !evaluator->symbols[literal->symbol].is_growing);
    const Table *table = access_recent_table(evaluator, literal->symbol, mode.join);
    return (is_followed || literal_needs_row(literal)) && table && table_recent_size(table) > 0;
}

static Status fire_on_recent(Evaluator *evaluator, const Member *member, EvaluatorMode mode,
                             const Member **last_fired) {
    for (unsigned i = 0; i < member->rule->literal_count; i++) {
        const Literal *literal = &member->rule->literals[i];
        if (member->recursive[i] && has_news(evaluator, literal, mode)) {
            *last_fired = member;
            TRY(fire(evaluator, member, mode, (Focus){VIEW_RECENT, i}));
        }
    }
    return STATUS_OK;
}

static Status advance(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode) {
    TRY(conflict_check_values(evaluator, stratum, mode));
    for (unsigned i = 0; i < stratum->symbols->len; i++) {
        TRY(table_advance(growing_table(evaluator, stratum_symbol(stratum, i), mode)));
    }
    return aggregates_follow(evaluator, stratum, mode);
}

static Status iterate(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode) {
    size_t most_rounds = mode.join == MODE_CERTAIN ? MOST_ROUNDS : MOST_BOUNDING_ROUNDS;
    for (size_t round = 1;; round++) {
        TRY(advance(evaluator, stratum, mode));
        const Member *last_fired = NULL;
        for (unsigned i = 0; i < stratum->members->len; i++) {
            const Member *member = stratum_member(stratum, i);
            if (takes_part(evaluator, member, mode)) {
                TRY(fire_on_recent(evaluator, member, mode, &last_fired));
            }
        }
        if (!last_fired) {
            return STATUS_OK;
        }
        if (round == most_rounds) {
            return pass_report_growth(evaluator, last_fired, mode.join,
                                      mode.join == MODE_CERTAIN ? "after 20,000,000 rounds, "
                                                                : "after 1,000,000 rounds, ");
        }
    }
}

static Status set_tracking(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode,
                           bool tracking) {
    for (unsigned i = 0; stratum->is_recursive && i < stratum->symbols->len; i++) {
        SymbolId symbol = stratum_symbol(stratum, i);
        Table *table;
        TRY(state_table(evaluator, symbol, access_growing_kind(evaluator, symbol, mode.join),
                        &table));
        table_set_tracking(table, tracking);
    }
    return STATUS_OK;
}

/* A symbol with one rule gets all its rows from one pass, unless a recursion runs that again. */
static bool is_bulk(const Stratum *stratum, EvaluatorMode mode) {
    return mode.join == MODE_CERTAIN && !mode.is_repeating && stratum->members->len == 1 &&
           !stratum->is_recursive && !stratum_member(stratum, 0)->step;
}

/* The first round. */
static Status fire_members(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode) {
    Table *bulk =
        is_bulk(stratum, mode) ? certain_table(evaluator, stratum_symbol(stratum, 0)) : NULL;
    if (bulk) {
        table_expect(bulk, FILLING_AT_ONCE);
    }
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        if (takes_part(evaluator, member, mode)) {
            TRY(fire_first(evaluator, stratum, member, mode));
        }
    }
    return bulk ? table_commit(bulk) : STATUS_OK;
}

/* Once the strict rules are done, the defaults propose values for the keys that are still open. */
static Status fire_defaults(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode) {
    bool is_done = false;
    TRY(defaults_apply_directly(evaluator, stratum, mode, &is_done));
    for (unsigned i = 0; !is_done && i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        if (member->rule->kind == RULE_DEFAULT) {
            TRY(fire(evaluator, member, mode, FOCUS_ALL));
        }
    }
    return STATUS_OK;
}

/* What is undecided already is part of every upper bound. */
static Status take_carried_rows(Evaluator *evaluator, const Stratum *stratum) {
    for (unsigned i = 0; stratum->is_recursive && i < stratum->symbols->len; i++) {
        SymbolId symbol = stratum_symbol(stratum, i);
        const Table *carried = filled_table(evaluator, symbol, TABLE_CARRIED);
        Route route = {.target = evaluator->symbols[symbol].tables[TABLE_TRIAL]};
        TRY(carried ? table_transfer(evaluator->context, carried, route) : STATUS_OK);
    }
    return STATUS_OK;
}

Status fixpoint_run(Evaluator *evaluator, const Stratum *stratum, EvaluatorMode mode) {
    assert(mode.join != MODE_GROUND);
    TRY(set_tracking(evaluator, stratum, mode, true));
    TRY(mode.join == MODE_BOUNDS ? take_carried_rows(evaluator, stratum) : STATUS_OK);
    TRY(fire_members(evaluator, stratum, mode));
    TRY(stratum->is_recursive ? iterate(evaluator, stratum, mode)
                              : conflict_check_values(evaluator, stratum, mode));
    if (mode.join == MODE_CERTAIN && stratum->method == METHOD_DEFAULTS) {
        TRY(fire_defaults(evaluator, stratum, mode));
    }
    return set_tracking(evaluator, stratum, mode, false);
}
