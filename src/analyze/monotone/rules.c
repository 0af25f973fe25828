/* Rewrites the rules of a monotone recursion, so that a round joins and indexes less:
 *
 *   distance(X,M) :- offer(X,_), #min(X) = M.         distance(X,M) :- #min(X) = M.
 *   #elements(X,D) :- #groups(X), offer(X,D).         #elements(X,D) :- offer(X,D).
 *
 * An aggregate has a value only for its groups, and those come from the same `offer(X,_)`. Elements
 * for which there is no group are added up, but nothing reads their total.
 *
 * Where many heads share a group, one rule asks for the bounds and another reads those that pass:
 *
 *   joins(P) :- needs(P,T), #count >= T.              #asked(T) :- needs(P,T).
 *                                                     joins(P) :- needs(P,T), #passed(T). */
#include "analyze/monotone/shapes.h"
#include "analyze/rule_variables.h"

void moving_column_put_last(MovingColumn moving, void *items, unsigned width, size_t item_size) {
    char *bytes = items;
    for (size_t at = moving.column * item_size;
         moving.trend != TREND_FIXED && at + item_size < width * item_size; at++) {
        char displaced = bytes[at];
        bytes[at] = bytes[at + item_size];
        bytes[at + item_size] = displaced;
    }
}

static const Symbol *symbol_at(const Trends *trends, SymbolId symbol) {
    return &trends->program->symbols.items[symbol];
}

static MovingColumn column_of(const Trends *trends, SymbolId symbol) {
    return trends->columns[stratum_place(trends->stratum, symbol)];
}

/* An aggregate literal of a rule, and the one rule for its groups. */
typedef struct {
    const Rule *rule;
    const Literal *aggregate;
    const Rule *groups;
} GroupedRule;

/* Whether each row that fits `premise`, of the rule for the groups, fits `atom` for that group. */
static bool atom_follows(const Trends *trends, GroupedRule grouped, const Literal *premise,
                         const Literal *atom) {
    bool follows = literal_needs_row(premise) && premise->symbol == atom->symbol;
    for (unsigned column = 0; follows && column < atom->argument_count; column++) {
        const Term *wanted = &atom->arguments[column];
        const Term *given = &premise->arguments[column];
        follows = wanted->kind == TERM_CONSTANT
                      ? argument_is_same(wanted, given)
                      : rule_ignores_argument(trends->program, grouped.rule, atom, column);
        for (unsigned key = 0; key < grouped.aggregate->argument_count; key++) {
            follows |= argument_is_same(wanted, &grouped.aggregate->arguments[key]) &&
                       argument_is_same(given, &grouped.groups->head_row[key]);
        }
    }
    return follows;
}

static bool follows_from_groups(const Trends *trends, const Rule *rule, const Literal *atom) {
    for (unsigned i = 0; literal_needs_row(atom) && i < rule->literal_count; i++) {
        const Literal *aggregate = &rule->literals[i];
        if (aggregate->kind != LITERAL_AGGREGATE || aggregate->sign != SIGN_POSITIVE) {
            continue;
        }
        GroupedRule grouped = {
            rule, aggregate,
            stratum_only_rule(trends->stratum, symbol_at(trends, aggregate->symbol)->groups)};
        for (unsigned premise = 0; grouped.groups && premise < grouped.groups->literal_count;
             premise++) {
            if (atom_follows(trends, grouped, &grouped.groups->literals[premise], atom)) {
                return true;
            }
        }
    }
    return false;
}

/* Whether the element's condition is one atom that binds the group. Without the groups, it then has
 * no more instances than that atom has rows. */
static bool binds_own_group(const Trends *trends, const Member *member) {
    const Rule *rule = member->rule;
    if (symbol_at(trends, rule->head)->role != ROLE_ELEMENTS || rule->literal_count != 2 ||
        !member->recursive[1]) {
        return false;
    }
    g_autofree bool *is_bound = g_new0(bool, rule->variable_count + 1);
    literal_mark_variables(&rule->literals[1], is_bound);
    return terms_are_marked(rule->literals[0].arguments, rule->literals[0].argument_count,
                            is_bound);
}

static Member without_needless(StrataBuilder *builder, const Trends *trends, const Member *member) {
    const Rule *whole = member->rule;
    Rule *rule = strata_variant(builder, whole);
    bool *recursive = strata_block(builder, whole->literal_count, sizeof(bool));
    rule->literal_count = 0;
    for (unsigned i = binds_own_group(trends, member); i < whole->literal_count; i++) {
        if (!member->recursive[i] || !follows_from_groups(trends, whole, &whole->literals[i])) {
            recursive[rule->literal_count] = member->recursive[i];
            rule->literals[rule->literal_count++] = whole->literals[i];
        }
    }
    return (Member){.rule = rule, .recursive = recursive};
}

static Term *with_value_last(StrataBuilder *builder, MovingColumn moving, const Term *row,
                             unsigned width) {
    Term *copy = strata_terms(builder, row, width);
    moving_column_put_last(moving, copy, width, sizeof(Term));
    return copy;
}

static Member over_best_values(StrataBuilder *builder, const Trends *trends, const Member *exact) {
    Rule *rule = strata_variant(builder, exact->rule);
    rule->head_row = with_value_last(builder, column_of(trends, rule->head), rule->head_row,
                                     symbol_width(symbol_at(trends, rule->head)));
    for (unsigned i = 0; i < rule->literal_count; i++) {
        Literal *literal = &rule->literals[i];
        if (exact->recursive[i] && literal_needs_row(literal) &&
            symbol_at(trends, literal->symbol)->role != ROLE_AGGREGATE &&
            column_of(trends, literal->symbol).trend != TREND_FIXED) {
            literal->kind = LITERAL_READ;
            literal->arguments = with_value_last(builder, column_of(trends, literal->symbol),
                                                 literal->arguments, literal->argument_count);
        }
    }
    return (Member){.rule = rule, .recursive = exact->recursive};
}

/* An instance is found once for each of its recursive literals, and again when one of them moves.
 */
static bool may_repeat_tuples(const Trends *trends, const MonotoneRule *element) {
    const Rule *rule = element->exact.rule;
    unsigned recursive_count = 0;
    bool moves = false;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (element->exact.recursive[i]) {
            recursive_count++;
            moves |= column_of(trends, rule->literals[i].symbol).trend != TREND_FIXED;
        }
    }
    return recursive_count > 1 || moves || !stratum_only_rule(trends->stratum, rule->head) ||
           !rule_has_distinct_heads(trends->program, rule);
}

static unsigned count_readers(const Stratum *stratum, SymbolId symbol) {
    unsigned count = 0;
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Rule *rule = stratum_member(stratum, i)->rule;
        for (unsigned literal = 0; literal < rule->literal_count; literal++) {
            count += rule->literals[literal].symbol == symbol;
        }
    }
    return count;
}

/* Whether the literal compares a moving aggregate with one bound that stays put. */
static bool is_threshold(const Trends *trends, const Member *member, unsigned index) {
    const Literal *literal = &member->rule->literals[index];
    if (literal->kind != LITERAL_AGGREGATE || !member->recursive[index] ||
        literal->guard_count != 1 || column_of(trends, literal->symbol).trend == TREND_FIXED) {
        return false;
    }
    Relation relation = literal->guards[0].relation;
    return relation != RELATION_NOT_EQUAL &&
           !trends->has_moving_bound[stratum_place(trends->stratum, literal->symbol)] &&
           count_readers(trends->stratum, literal->symbol) == 1;
}

/* A threshold whose group can stand for many heads, so that the rule should not fire for each of
 * its changes; or NULL. */
static const Literal *shared_threshold(const Trends *trends, const Member *member) {
    const Rule *rule = member->rule;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (is_threshold(trends, member, i)) {
            g_autofree bool *in_group = g_new0(bool, rule->variable_count + 1);
            terms_mark_variables(rule->literals[i].arguments, rule->literals[i].argument_count,
                                 in_group);
            if (!terms_are_marked(rule->head_row, symbol_width(symbol_at(trends, rule->head)),
                                  in_group)) {
                return &rule->literals[i];
            }
        }
    }
    return NULL;
}

/* Makes `reader` read the passed bounds, and gives the rule that asks for them. */
static MonotoneRule split_at_threshold(StrataBuilder *builder, const Trends *trends,
                                       const Literal *asked, MonotoneRule *reader) {
    const Member *member = reader->original;
    unsigned place = (unsigned)(asked - member->rule->literals);
    Term *question = strata_terms(builder, asked->arguments, asked->argument_count);
    question[asked->argument_count] = asked->guards[0].bound;
    Rule *reading = strata_variant(builder, member->rule);
    reading->literals[place] = (Literal){.kind = LITERAL_ATOM,
                                         .symbol = asked->symbol,
                                         .argument_count = asked->argument_count + 1,
                                         .arguments = question,
                                         .location = asked->location};
    reader->exact = (Member){.rule = reading, .recursive = member->recursive};

    Rule *asking = strata_variant(builder, member->rule);
    bool *recursive = strata_block(builder, asking->literal_count, sizeof(bool));
    asking->literal_count--;
    for (unsigned i = 0; i < asking->literal_count; i++) {
        asking->literals[i] = member->rule->literals[i + (i >= place)];
        recursive[i] = member->recursive[i + (i >= place)];
    }
    Member exact = {.rule = asking, .recursive = recursive};
    return (MonotoneRule){member,
                          exact,
                          over_best_values(builder, trends, &exact),
                          stratum_place(trends->stratum, asked->symbol),
                          .asked = asked,
                          .question = question};
}

static MonotoneRule rewrite(StrataBuilder *builder, const Monotony *monotony, const Member *member,
                            const Member *stand_in) {
    const Trends *trends = &monotony->trends;
    const Rule *whole = member->rule;
    MonotoneRule rule = {member, *member, *member, stratum_place(trends->stratum, whole->head)};
    Role role = symbol_at(trends, whole->head)->role;
    if (role == ROLE_AGGREGATE) {
        return rule;
    }
    const Literal *threshold = stand_in->rule == whole ? shared_threshold(trends, member) : NULL;
    if (threshold) {
        MonotoneRule asking = split_at_threshold(builder, trends, threshold, &rule);
        g_array_append_val(monotony->rules, asking);
    } else {
        rule.exact = without_needless(builder, trends, member);
    }
    Member plain =
        stand_in->rule == whole ? rule.exact : without_needless(builder, trends, stand_in);
    rule.best = over_best_values(builder, trends, &plain);
    rule.is_offset = role == ROLE_ELEMENTS;
    for (unsigned i = 0; i < whole->literal_count; i++) {
        rule.reads_head |= whole->literals[i].symbol == whole->head;
        rule.is_offset &= i == 0 || !member->recursive[i];
    }
    return rule;
}

void monotony_add_rules(StrataBuilder *builder, Monotony *monotony, const Member *stand_ins) {
    const Trends *trends = &monotony->trends;
    monotony->rules = strata_array(builder, sizeof(MonotoneRule));
    monotony->needs_tuples = strata_block(builder, trends->stratum->symbols->len, sizeof(bool));
    for (unsigned i = 0; i < trends->stratum->members->len; i++) {
        const Member *member = stratum_member(trends->stratum, i);
        const Symbol *head = symbol_at(trends, member->rule->head);
        if (head->role == ROLE_AGGREGATE && !member->elements) {
            continue;
        }
        MonotoneRule rule = rewrite(builder, monotony, member, &stand_ins[i]);
        g_array_append_val(monotony->rules, rule);
        if (head->role == ROLE_ELEMENTS &&
            aggregate_weights(symbol_at(trends, head->subject)->aggregate) != WEIGHTS_COMPARED) {
            monotony->needs_tuples[rule.head] |= may_repeat_tuples(trends, &rule);
        }
    }
}
