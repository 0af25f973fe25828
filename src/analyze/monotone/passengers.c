/* Follows a *passenger*, a value that comes along with a best one, from column to column. It jumps
 * about while the best value improves, so nothing but other passengers may depend on it.
 *
 * It may also travel as the second half of a pair, and there break the ties of a #min or #max:
 *
 *   near(Y) = #min { (0,Y) : depot(Y); (D+W,S) : near(X) = (D,S), road(X,Y,W) } :- town(Y).
 *
 * The first halves are then found as if there were no others. Given those, the second halves are a
 * monotone recursion of their own, provided that all aggregates that they reach are of one kind. */
#include "analyze/monotone/shapes.h"
#include "analyze/rule_variables.h"

/* One that takes a pair apart, and one that builds another. */
enum { MOST_PAIR_EQUATIONS = 2 };

typedef enum { CARRIED_ALONE, CARRIED_IN_PAIR } Carrying;

typedef struct {
    SymbolId symbol;
    unsigned column;
    Carrying carrying;
} PassengerColumn;

/* Where a rule gets a passenger from. */
typedef struct {
    const Rule *rule;
    const Literal *literal;
    const Term *term;
    Carrying carrying;
} Boarding;

typedef struct {
    const Program *program;
    const Stratum *stratum;
    unsigned equations;      /* how many over pairs it may pass in one rule */
    GArray *reached;         /* PassengerColumn */
    const Symbol *aggregate; /* one that it has reached, or NULL */
} Journey;

static void reach(const Journey *journey, PassengerColumn next) {
    for (unsigned i = 0; i < journey->reached->len; i++) {
        PassengerColumn known = g_array_index(journey->reached, PassengerColumn, i);
        if (known.symbol == next.symbol && known.column == next.column &&
            known.carrying == next.carrying) {
            return;
        }
    }
    g_array_append_val(journey->reached, next);
}

static bool enters_head(Journey *journey, Boarding from, unsigned column) {
    const Symbol *head = &journey->program->symbols.items[from.rule->head];
    if (head->role != ROLE_ELEMENTS) {
        reach(journey, (PassengerColumn){from.rule->head, column, from.carrying});
        return head->role == ROLE_USER && from.rule->kind == RULE_STRICT;
    }
    const Symbol *aggregate = &journey->program->symbols.items[head->subject];
    journey->aggregate = journey->aggregate ? journey->aggregate : aggregate;
    reach(journey, (PassengerColumn){head->subject, aggregate->arity, from.carrying});
    return from.carrying == CARRIED_IN_PAIR && column == aggregate->arity &&
           aggregate_weights(aggregate->aggregate) == WEIGHTS_COMPARED &&
           aggregate->aggregate == journey->aggregate->aggregate;
}

static bool is_extreme(const Term *term) {
    return term->kind == TERM_CONSTANT &&
           (term->value == VALUE_SUPREMUM || term->value == VALUE_INFIMUM);
}

/* Such a test gives the same for every pair. */
static bool compares_with_extreme(const Literal *literal, const Term *term) {
    return literal->kind == LITERAL_COMPARE &&
           ((argument_is_same(&literal->left, term) && is_extreme(&literal->right)) ||
            (argument_is_same(&literal->right, term) && is_extreme(&literal->left)));
}

/* Gives whether the literal only puts the passenger into a pair or takes it out, and the result. */
static bool changes_over(Boarding from, const Literal *literal, Boarding *next) {
    bool is_pair_left = literal->left.kind == TERM_COMPOUND;
    const Term *pair = is_pair_left ? &literal->left : &literal->right;
    const Term *whole = is_pair_left ? &literal->right : &literal->left;
    if (!literal_is_equation(literal) || pair->kind != TERM_COMPOUND || pair->argument_count != 2 ||
        whole->kind != TERM_VARIABLE || pair->arguments[1].kind != TERM_VARIABLE) {
        return false;
    }
    const Term *second = &pair->arguments[1];
    g_autofree bool *in_first = g_new0(bool, from.rule->variable_count + 1);
    terms_mark_variables(pair->arguments, 1, in_first);
    bool unpacks = from.carrying == CARRIED_IN_PAIR;
    *next = (Boarding){from.rule, literal, unpacks ? second : whole,
                       unpacks ? CARRIED_ALONE : CARRIED_IN_PAIR};
    return argument_is_same(from.term, unpacks ? whole : second) && !in_first[second->variable] &&
           !in_first[whole->variable] && second->variable != whole->variable;
}

static bool mentions(const Literal *literal, Boarding from) {
    g_autofree bool *marks = g_new0(bool, from.rule->variable_count + 1);
    literal_mark_variables(literal, marks);
    return marks[from.term->variable];
}

/* Whether the passenger goes nowhere but to the head, whose columns it then reaches. */
static bool passes_rule(Journey *journey, Boarding from, unsigned equations) {
    const Rule *rule = from.rule;
    bool passes = from.term->kind == TERM_VARIABLE;
    for (unsigned i = 0; passes && i < rule->literal_count; i++) {
        const Literal *literal = &rule->literals[i];
        Boarding next;
        passes = literal == from.literal || !mentions(literal, from) ||
                 (from.carrying == CARRIED_IN_PAIR && compares_with_extreme(literal, from.term)) ||
                 (equations > 0 && changes_over(from, literal, &next) &&
                  passes_rule(journey, next, equations - 1));
    }
    unsigned width = symbol_width(&journey->program->symbols.items[rule->head]);
    for (unsigned column = 0; passes && column < width; column++) {
        passes = !argument_is_same(&rule->head_row[column], from.term) ||
                 enters_head(journey, from, column);
    }
    return passes;
}

/* The term with which the literal reads the column, unless it also tests that; or NULL. */
static const Term *plain_reading(const Literal *read, unsigned column) {
    if (read->kind != LITERAL_AGGREGATE) {
        const Term *term = &read->arguments[column];
        return arguments_count(read->arguments, read->argument_count, term) == 1 ? term : NULL;
    }
    const Term *bound = &read->guards[0].bound;
    bool assigns = read->guard_count == 1 && read->guards[0].relation == RELATION_EQUAL &&
                   arguments_count(read->arguments, read->argument_count, bound) == 0;
    return assigns ? bound : NULL;
}

static bool passes_readers(Journey *journey, PassengerColumn place) {
    bool passes = true;
    for (unsigned i = 0; passes && i < journey->stratum->members->len; i++) {
        const Rule *reader = stratum_member(journey->stratum, i)->rule;
        for (unsigned literal = 0; passes && literal < reader->literal_count; literal++) {
            const Literal *read = &reader->literals[literal];
            if (read->symbol == place.symbol) {
                Boarding from = {reader, read, plain_reading(read, place.column), place.carrying};
                passes = from.term && passes_rule(journey, from, journey->equations);
            }
        }
    }
    return passes;
}

bool rule_only_carries(const Program *program, const Stratum *stratum, const Rule *rule,
                       const Literal *literal, const Term *term, PassengerUse use) {
    g_autoptr(GArray) reached = g_array_new(false, false, sizeof(PassengerColumn));
    Journey journey = {program, stratum, use == PASSENGER_BREAKS_TIES ? MOST_PAIR_EQUATIONS : 0,
                       reached};
    bool passes =
        passes_rule(&journey, (Boarding){rule, literal, term, CARRIED_ALONE}, journey.equations);
    for (unsigned i = 0; passes && i < reached->len; i++) {
        passes = passes_readers(&journey, g_array_index(reached, PassengerColumn, i));
    }
    return passes;
}
