/* Factoring. Magic sets would give every value that a seed leads to its own answers, which for
 *
 *   reach(X,Z) :- edge(X,Y), reach(Y,Z).      reach(X,Y) :- edge(X,Y).
 *
 * is the whole closure of what the seed reaches. Where a rule hands the free columns up unchanged,
 * it is enough to know which seed led to each value:
 *
 *   #from(S,S) :- #seeds(S).      #from(S,Y) :- #from(S,X), edge(X,Y).
 *   reach(S,Y) :- #from(S,X), edge(X,Y). */
#include "analyze/rewrite/demand_program.h"
#include "analyze/rule_variables.h"

/* Each seed walks on its own. Unless every step gives a row, that pays only for a few. */
enum { MOST_IDLE_WALKS = 32 };

typedef enum {
    LINEARITY_EXIT,       /* no recursive atom */
    LINEARITY_LEFT,       /* it hands the bound columns down unchanged */
    LINEARITY_RIGHT,      /* it hands the free columns up unchanged */
    LINEARITY_TRANSITIVE, /* `p(X,Z) :- p(X,Y), p(Y,Z)` */
    LINEARITY_OTHER,
    LINEARITY_COUNT,
} Linearity;

typedef struct {
    const DemandShape *shape;
    DemandProgram *made;
    unsigned arity;
    SymbolId from;
} Factoring;

static bool *other_literals(const Member *member) {
    bool *has_literal = g_new(bool, member->rule->literal_count + 1);
    for (unsigned i = 0; i < member->rule->literal_count; i++) {
        has_literal[i] = !member->recursive[i];
    }
    return has_literal;
}

/* Whether those columns of the head and of the atom hold the same variables, which occur nowhere
 * else. */
static bool passes_unchanged(const Rule *rule, unsigned atom, ColumnMask columns) {
    const Literal *recursive = &rule->literals[atom];
    g_autofree bool *is_used = g_new0(bool, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (i != atom) {
            literal_mark_variables(&rule->literals[i], is_used);
        }
    }
    for (unsigned i = 0; i < recursive->argument_count; i++) {
        if (!column_mask_has(columns, i)) {
            terms_mark_variables(&rule->head_row[i], 1, is_used);
            terms_mark_variables(&recursive->arguments[i], 1, is_used);
        }
    }
    bool passes = true;
    for (unsigned i = 0; passes && i < recursive->argument_count; i++) {
        passes = !column_mask_has(columns, i) ||
                 (terms_equal(&rule->head_row[i], &recursive->arguments[i], 1) &&
                  terms_mark_variables(&rule->head_row[i], 1, is_used));
    }
    return passes;
}

/* Whether the head's bound columns and the other atoms give the recursive atom's. */
static bool leads_on(const Rule *rule, unsigned atom, ColumnMask bound) {
    const Literal *recursive = &rule->literals[atom];
    g_autofree bool *is_bound = g_new0(bool, rule->variable_count + 1);
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (i != atom && literal_needs_row(&rule->literals[i])) {
            literal_mark_variables(&rule->literals[i], is_bound);
        }
    }
    for (unsigned i = 0; i < recursive->argument_count; i++) {
        terms_mark_variables(&rule->head_row[i], column_mask_has(bound, i), is_bound);
    }
    bool leads = true;
    for (unsigned i = 0; i < recursive->argument_count; i++) {
        leads &= terms_are_marked(&recursive->arguments[i], column_mask_has(bound, i), is_bound);
    }
    return leads;
}

/* Whether an operand may come from the recursive atom. Without that atom, it could be a value for
 * which the operation fails. */
static bool computes_from(const Rule *rule, unsigned atom) {
    g_autofree bool *is_compared = g_new0(bool, rule->variable_count + 1);
    bool computes = false;
    for (unsigned i = 0; i < rule->literal_count; i++) {
        if (rule->literals[i].kind == LITERAL_COMPARE) {
            literal_mark_variables(&rule->literals[i], is_compared);
            computes |= demand_literal_computes(&rule->literals[i]);
        }
    }
    const Literal *recursive = &rule->literals[atom];
    bool shares = false;
    for (unsigned i = 0; i < recursive->argument_count; i++) {
        const Term *argument = &recursive->arguments[i];
        shares |= argument->kind == TERM_VARIABLE && is_compared[argument->variable];
    }
    return computes && shares;
}

static bool chains(const Rule *rule, const Literal *first, const Literal *second) {
    Term ends[] = {first->arguments[0], second->arguments[1], first->arguments[1]};
    g_autofree bool *is_seen = g_new0(bool, rule->variable_count + 1);
    bool are_different_variables = true;
    for (unsigned i = 0; i < G_N_ELEMENTS(ends); i++) {
        are_different_variables &= terms_mark_variables(&ends[i], 1, is_seen);
    }
    return are_different_variables && terms_equal(rule->head_row, ends, 2) &&
           terms_equal(&first->arguments[1], &second->arguments[0], 1);
}

static Linearity linearity_of(const Factoring *factoring, const Member *member) {
    const Rule *rule = member->rule;
    ColumnMask bound = factoring->shape->bound;
    unsigned atom = 0;
    unsigned count = member_count_recursive(member, &atom);
    if (count == 0) {
        return LINEARITY_EXIT;
    }
    if (count == 1 && passes_unchanged(rule, atom, bound)) {
        return LINEARITY_LEFT;
    }
    if (count == 1 && passes_unchanged(rule, atom, ~bound) && leads_on(rule, atom, bound) &&
        !computes_from(rule, atom)) {
        return LINEARITY_RIGHT;
    }
    const Literal *body = rule->literals;
    bool is_transitive = count == 2 && rule->literal_count == 2 && factoring->arity == 2 &&
                         column_mask_size(bound) == 1 &&
                         (chains(rule, &body[0], &body[1]) || chains(rule, &body[1], &body[0]));
    return is_transitive ? LINEARITY_TRANSITIVE : LINEARITY_OTHER;
}

static bool stratum_reads_in_exit(const Factoring *factoring, SymbolId symbol) {
    const Stratum *stratum = factoring->shape->stratum;
    for (unsigned i = 0; i < stratum->members->len; i++) {
        const Member *member = stratum_member(stratum, i);
        if (member->rule->literal_count == 1 && member->rule->literals[0].symbol == symbol &&
            !member->recursive[0]) {
            return true;
        }
    }
    return false;
}

/* Whether an exit rule reads nothing but a table that this rule steps along. */
static bool each_step_gives_a_row(const Factoring *factoring, const Member *member) {
    for (unsigned i = 0; i < member->rule->literal_count; i++) {
        const Literal *literal = &member->rule->literals[i];
        if (literal_needs_row(literal) && stratum_reads_in_exit(factoring, literal->symbol)) {
            return true;
        }
    }
    return false;
}

static bool applies(const Factoring *factoring) {
    const DemandShape *shape = factoring->shape;
    unsigned counts[LINEARITY_COUNT] = {0};
    bool pays = true;
    for (unsigned i = 0; i < shape->stratum->members->len; i++) {
        const Member *member = stratum_member(shape->stratum, i);
        Linearity linearity = linearity_of(factoring, member);
        counts[linearity]++;
        pays &= linearity != LINEARITY_RIGHT || shape->seed_count <= MOST_IDLE_WALKS ||
                each_step_gives_a_row(factoring, member);
    }
    if (counts[LINEARITY_TRANSITIVE] > 0) {
        return counts[LINEARITY_TRANSITIVE] + counts[LINEARITY_EXIT] ==
               shape->stratum->members->len;
    }
    return pays && counts[LINEARITY_RIGHT] > 0 && counts[LINEARITY_OTHER] == 0;
}

/* The variables that stand for a seed in a rewriting of the rule. */
static Term seed_variable(const Rule *rule, unsigned index) {
    return (Term){.kind = TERM_VARIABLE, .variable = rule->variable_count + index};
}

/* `#from(seed, the row's bound columns)`. */
static Literal from_atom(const Factoring *factoring, const Rule *rule, const Term *row) {
    ColumnMask bound = factoring->shape->bound;
    unsigned count = column_mask_size(bound);
    Term *arguments = demand_terms(factoring->made, 2 * count);
    const Term *reached = demand_select(factoring->made, row, bound);
    for (unsigned i = 0; i < count; i++) {
        arguments[i] = seed_variable(rule, i);
        arguments[count + i] = reached[i];
    }
    return demand_atom(factoring->made, factoring->from, arguments);
}

/* The relation's atom for the row, with the seed in its bound columns. */
static Literal answer_atom(const Factoring *factoring, const Rule *rule, const Term *row) {
    Term *arguments = demand_terms(factoring->made, factoring->arity);
    for (unsigned i = 0, next = 0; i < factoring->arity; i++) {
        arguments[i] =
            column_mask_has(factoring->shape->bound, i) ? seed_variable(rule, next++) : row[i];
    }
    return demand_atom(factoring->made, factoring->shape->symbol, arguments);
}

static Literal seed_atom(const Factoring *factoring, const Term *row) {
    DemandProgram *made = factoring->made;
    return demand_atom(made, made->seeds, demand_select(made, row, factoring->shape->bound));
}

static void add_exit(const Factoring *factoring, const Rule *rule) {
    demand_add_rule(factoring->made, rule, answer_atom(factoring, rule, rule->head_row),
                    from_atom(factoring, rule, rule->head_row), NULL);
}

/* Each answer of a seed is a place to go on from. */
static void add_transitive(const Factoring *factoring, const Rule *rule) {
    Term *row = demand_terms(factoring->made, 2);
    row[0] = row[1] = rule->head_row[0];
    Literal answer = answer_atom(factoring, rule, row);
    Rule model = *rule;
    model.literals = &answer;
    model.literal_count = 1;
    demand_add_rule(factoring->made, &model, from_atom(factoring, rule, row),
                    seed_atom(factoring, answer.arguments), NULL);
}

static void rewrite_member(const Factoring *factoring, const Member *member) {
    DemandProgram *made = factoring->made;
    const Rule *rule = member->rule;
    g_autofree bool *others = other_literals(member);
    unsigned atom = 0;
    member_count_recursive(member, &atom);
    switch (linearity_of(factoring, member)) {
    case LINEARITY_EXIT:
        add_exit(factoring, rule);
        break;
    case LINEARITY_LEFT:
        demand_add_rule(made, rule, demand_atom(made, rule->head, rule->head_row),
                        seed_atom(factoring, rule->head_row), NULL);
        break;
    case LINEARITY_RIGHT:
        demand_add_rule(made, rule, from_atom(factoring, rule, rule->literals[atom].arguments),
                        from_atom(factoring, rule, rule->head_row), others);
        break;
    case LINEARITY_TRANSITIVE:
        add_transitive(factoring, rule);
        break;
    case LINEARITY_OTHER:
    case LINEARITY_COUNT:
        assert(false);
    }
}

/* Starts each walk at its seed, and reads the relation's facts as one more exit. */
static void add_ends(const Factoring *factoring) {
    DemandProgram *made = factoring->made;
    Rule copy = *stratum_member(factoring->shape->stratum, 0)->rule;
    copy.variable_count = factoring->arity;
    copy.head_row = demand_terms(made, factoring->arity);
    for (unsigned i = 0; i < factoring->arity; i++) {
        copy.head_row[i] = (Term){.kind = TERM_VARIABLE, .variable = i};
    }
    Literal fact = demand_atom(made, copy.head, copy.head_row);
    copy.literals = &fact;
    copy.literal_count = 1;
    if (factoring->shape->has_facts) {
        add_exit(factoring, &copy);
    }
    const Term *start = answer_atom(factoring, &copy, copy.head_row).arguments;
    demand_add_rule(made, &copy, from_atom(factoring, &copy, start), seed_atom(factoring, start),
                    (bool[]){false});
}

bool factoring_rewrite(const DemandShape *shape, DemandProgram *made) {
    const Symbol *symbol = &shape->program->symbols.items[shape->symbol];
    Factoring factoring = {shape, made, symbol->arity};
    if (shape->stratum->symbols->len != 1 || !applies(&factoring)) {
        return false;
    }
    factoring.from = demand_add_symbol(made, 2 * column_mask_size(shape->bound), symbol->location);
    add_ends(&factoring);
    for (unsigned i = 0; i < shape->stratum->members->len; i++) {
        rewrite_member(&factoring, stratum_member(shape->stratum, i));
    }
    return true;
}
