/* The ground program under construction, and how joins refer to its parts.
 *
 * While a rule is grounded, a column can hold two things besides terms. A marker is an undecided
 * value: an expression's number or, as an aggregate's value, a summary's. A condition is what a
 * literal adds to the ground body: CONDITION_TRUE, or a GroundLiteral. */
#pragma once

#include "base/aggregate/aggregate.h"
#include "eval/evaluator.h"

#define CONDITION_TRUE ((Value)0)
#define CONDITION_FALSE VALUE_UNDEFINED

static inline Value condition_of(GroundKind kind, uint32_t number, Sign sign) {
    return value_from_small((int64_t)ground_literal(kind, number, sign) + 1);
}

static inline GroundLiteral condition_literal(Value condition) {
    assert(condition != CONDITION_TRUE && condition != CONDITION_FALSE);
    return (GroundLiteral)(value_to_small(condition) - 1);
}

/* Puts `sign` before a positive condition. */
static inline Value condition_with_sign(Value condition, Sign sign) {
    if (condition == CONDITION_TRUE || condition == CONDITION_FALSE) {
        return (condition == CONDITION_TRUE) == (sign != SIGN_NOT) ? CONDITION_TRUE
                                                                   : CONDITION_FALSE;
    }
    return condition + value_from_small(sign);
}

typedef struct {
    Value weight;
    Atom atom; /* GROUND_NONE while the upper bound is still being computed */
} SummaryItem;

/* One group of an aggregate with undecided elements. */
typedef struct {
    SymbolId symbol;
    AggregateKind kind;
    Accumulator certain;
    VECTOR(SummaryItem) items;
    Value low, high;        /* its value lies between these */
    unsigned scale;         /* at which every undecided weight is whole */
    uint32_t first_element; /* of its weights in the ground program, once they are there */
    uint32_t element_count;
} Summary;

/* One instance of a RULE_DISJUNCT. */
typedef struct {
    uint32_t origin;
    const Rule *rule;
    Value instance;
    Value trigger;          /* the condition for the disjunctive rule's body */
    Value head;             /* a condition too */
    uint32_t first_literal; /* its own condition, in `disjunct_literals` */
    uint32_t literal_count;
} Disjunct;

typedef struct {
    Context *context;
    GroundProgram ground;
    VECTOR(AtomBlock) blocks;
    VECTOR(Summary) summaries;
    VECTOR(Disjunct) disjuncts;
    VECTOR(GroundLiteral) disjunct_literals;
    VECTOR(GroundLiteral) body;
    Value true_atom; /* CONDITION_TRUE until it is made */
} Residue;

/* How much of the residue there was at some point. */
typedef struct {
    size_t rules, literals, blocks, disjuncts;
} ResidueMark;

void residue_free(Residue *residue);
ResidueMark residue_mark(const Residue *residue);

/* Forgets the rules and blocks since `mark`, and all directives. The atoms stay, and are false. */
void residue_rewind(Residue *residue, ResidueMark mark);

/* Takes over sorted rows as a new block, and makes their atoms and applications. */
MUST_CHECK Status residue_add_block(Residue *residue, SymbolId symbol, bool is_function,
                                    Rows *rows);

/* Sets `body` to one row's conditions, which are in the columns from `first` on. */
MUST_CHECK Status residue_start_body(Residue *residue, const Batch *batch, unsigned first,
                                     size_t row);

/* Adds the constraint of `body` and a comparison of which at least one side is a marker. */
MUST_CHECK Status residue_forbid(Residue *residue, Value left, Relation relation, Value right,
                                 uint32_t origin);

/* The condition of an atom that is a fact. */
MUST_CHECK Status residue_true_atom(Residue *residue, uint32_t origin, Value *condition);

/* Where one stratum's atoms, rules and aggregates begin. */
typedef struct {
    Atom atom;
    size_t rule;
    size_t aggregate;
} ConverseScope;

/* An element is an atom that its conditions imply. In recursion through an aggregate that is not
 * convex it must be equivalent to them, or `p :- #sum { 1,a : p; -1,b : p } >= 0` loses {p}: a
 * smaller model could keep the second element without p. This adds the converse rules. */
MUST_CHECK Status residue_add_converses(Residue *residue, ConverseScope scope);

/* Adds the rule with the literals in `body`. */
MUST_CHECK Status residue_add_rule(Residue *residue, GroundRule rule);

/* For an operation that does not fit for some candidate values. */
void residue_warn_of_overflow(const Residue *residue, Location location, Operator operation);

/* Gives that warning for each rule with a comparison whose arithmetic may not fit. */
MUST_CHECK Status residue_check_overflow(const Residue *residue);

/* Joins the recorded disjuncts into disjunctive rules. */
MUST_CHECK Status residue_join_disjuncts(Residue *residue);

/* The expression for a term or marker. */
MUST_CHECK Status residue_expression(Residue *residue, Value value, ExpressionId *expression);

/* The marker for an operation over terms and markers. */
MUST_CHECK Status residue_apply(Residue *residue, Operator operation, const Value *operands,
                                unsigned count, Value *marker);

/* The positive condition for a comparison of which at least one side is a marker. */
MUST_CHECK Status residue_compare(Residue *residue, Value left, Relation relation, Value right,
                                  Value *condition);

/* The application behind a marker that came straight from reading a function. */
const Application *residue_application(const Residue *residue, Value marker);
