/* A ground program: what evaluation leaves undecided, and each component of that.
 *
 * Atoms and applications are numbered in an order that depends only on the program and its data.
 * The order of rules and body literals, and the numbers of expressions, comparisons and aggregates,
 * change from run to run, and no result may depend on them. */
#pragma once

#include <inttypes.h>

#include <assert.h>

#include "base/builtin/operator.h"
#include "base/context.h"
#include "base/memory/vector.h"

typedef uint32_t Atom;
typedef uint32_t ApplicationId;
typedef uint32_t ExpressionId;
#define GROUND_NONE UINT32_MAX

/* `f(key)` for an undecided key. Atom `first_atom + i` says that it has its i-th candidate value;
 * candidates ascend in term order. At most one of these atoms holds; with none it is undefined. */
typedef struct {
    Atom first_atom;
    uint32_t first_value; /* in `values` */
    uint32_t count;
} Application;

typedef enum { EXPRESSION_CONSTANT, EXPRESSION_APPLICATION, EXPRESSION_OPERATION } ExpressionKind;

/* Operands have lower numbers than the expression. An operation that is outside its domain is
 * undefined. One that does not fit is an error in an answer set that satisfies the rest of the
 * rule's body. */
typedef struct {
    ExpressionKind kind;
    Operator operation;
    Value constant;
    uint32_t first; /* the application, or the first operand's place in `operands` */
    uint32_t count;
} Expression;

/* For evaluation and search alike. */
#define DIVISION_BY_ZERO_WARNING                                                                   \
    "division by zero has no value, so the literal does not hold there; rule it out with a test "  \
    "such as `Divisor != 0`"

/* True when both sides are defined and stand in the relation; `e = e` says that e is defined. As a
 * positive literal it depends positively on each application that it reads. */
typedef struct {
    Relation relation;
    ExpressionId left, right;
} Comparison;

typedef struct {
    Atom atom;
    int64_t weight;
} WeightedAtom;

/* True when the weights of its true atoms sum to between `lower` and `upper` inclusive, or, if it
 * is `outside`, to anything else. Weights may be negative; the sum of their magnitudes is below
 * 2^62, and no atom repeats. Recursion through it has clingo's meaning. */
typedef struct {
    uint32_t first; /* in `elements` */
    uint32_t count;
    int64_t lower, upper;
    bool outside;
} GroundAggregate;

typedef enum { GROUND_ATOM, GROUND_COMPARISON, GROUND_AGGREGATE } GroundKind;

/* An atom, comparison or aggregate by its number, with a sign. */
typedef uint32_t GroundLiteral;
#define GROUND_MAX_NUMBER ((1U << 28) - 1)

static inline GroundLiteral ground_literal(GroundKind kind, uint32_t number, Sign sign) {
    assert(number <= GROUND_MAX_NUMBER);
    return number << 4 | (uint32_t)kind << 2 | (uint32_t)sign;
}

static inline uint32_t ground_number(GroundLiteral literal) {
    return literal >> 4;
}

static inline GroundKind ground_kind(GroundLiteral literal) {
    return (GroundKind)(literal >> 2 & 3);
}

static inline Sign ground_sign(GroundLiteral literal) {
    return (Sign)(literal & 3);
}

typedef enum {
    HEAD_NONE,        /* a constraint */
    HEAD_ATOM,        /* `head :- body` */
    HEAD_CHOICE,      /* `{ head } :- body` */
    HEAD_DEFAULT,     /* `f = v :- body, not f != v`, where atom `head` is `f = v` */
    HEAD_RESTORING,   /* `head :+ body`; `detail` is its place in `restorers`, or GROUND_NONE */
    HEAD_DISJUNCTION, /* the `detail` atoms from `head` on in `disjuncts` */
    /* `f = V :- body, V = e` for application `head` and expression `detail`. Whenever the body
     * holds and e is defined, its value is a candidate of f. */
    HEAD_ASSIGN,
    HEAD_ASSIGN_DEFAULT, /* the same with `not f != V` in the body */
} HeadKind;

typedef struct {
    HeadKind kind;
    uint32_t head;
    uint32_t detail;
    uint32_t first_literal; /* in `literals` */
    uint32_t literal_count;
    uint32_t origin; /* the statement it came from; an index into `origins` */
} GroundRule;

/* Ground cr-rules with equal origin, head and `instance` are one member of a support. One without
 * a Restorer has no name, and is told apart by origin and head alone. */
typedef struct {
    Value instance;
    Value name; /* VALUE_UNDEFINED for none */
} Restorer;

/* `prefer(better, worse)`, over names of cr-rules. `atom` is GROUND_NONE where it is certain. */
typedef struct {
    Value better, worse;
    Atom atom;
} Preference;

/* Adds `weight` at `priority` when `atom` holds; always, if that is GROUND_NONE. */
typedef struct {
    Atom atom;
    int64_t weight;
    int64_t priority;
    unsigned scale; /* the weight is in units of 10^-scale, like all at its priority */
} Cost;

/* The message, with the priority, for weights that the solver cannot add. */
#define COSTS_TOO_LARGE                                                                            \
    "the weights at priority %" PRId64 " add up to 2^62 or more units of their last place, which " \
    "does not fit; scale them down, or @round them to fewer places"

typedef enum {
    MODIFIER_SIGN,
    MODIFIER_LEVEL,
    MODIFIER_TRUE,
    MODIFIER_FALSE,
    MODIFIER_INIT,
    MODIFIER_FACTOR,
} Modifier;

/* clingo's #heuristic; it applies while `condition` holds, or always if that is GROUND_NONE. */
typedef struct {
    Atom atom;
    Atom condition;
    Modifier modifier;
    int32_t bias, priority;
} Hint;

/* Start one as `(GroundProgram){.memory = memory}`. An atom that heads no rule is false. */
typedef struct {
    Memory *memory;
    uint32_t atom_count;
    VECTOR(Application) applications; /* ascending by first atom */
    VECTOR(Value) values;
    VECTOR(Expression) expressions;
    VECTOR(ExpressionId) operands;
    VECTOR(Comparison) comparisons;
    VECTOR(GroundAggregate) aggregates;
    VECTOR(WeightedAtom) elements;
    VECTOR(GroundRule) rules;
    VECTOR(GroundLiteral) literals;
    VECTOR(Atom) disjuncts;
    VECTOR(Restorer) restorers;
    VECTOR(Preference) preferences;
    VECTOR(Cost) costs;
    VECTOR(Hint) hints;
    VECTOR(Location) origins; /* for messages */
    struct GroundSharing *sharing;
} GroundProgram;

/* Empties the program and keeps its room. */
void ground_clear(GroundProgram *program);
void ground_free(GroundProgram *program);

/* Fills a program that has just been started. It must be freed after a failure too. */
MUST_CHECK Status ground_copy(const GroundProgram *from, GroundProgram *to);

/* The builders are for one thread. They fail with STATUS_LIMIT when the budget is spent or a number
 * would pass GROUND_MAX_NUMBER. Equal expressions and equal comparisons get one number. */
MUST_CHECK Status ground_add_atoms(GroundProgram *program, size_t count, Atom *first);

/* Adds the application's atoms too. */
MUST_CHECK Status ground_add_application(GroundProgram *program, const Value *candidates,
                                         size_t count, ApplicationId *application);
MUST_CHECK Status ground_add_constant(GroundProgram *program, Value value, ExpressionId *id);
MUST_CHECK Status ground_add_read(GroundProgram *program, ApplicationId application,
                                  ExpressionId *id);
MUST_CHECK Status ground_add_operation(GroundProgram *program, Operator operation,
                                       const ExpressionId *operands, unsigned count,
                                       ExpressionId *id);
MUST_CHECK Status ground_add_comparison(GroundProgram *program, Comparison comparison,
                                        uint32_t *number);

/* The caller has pushed its elements; several aggregates may share them. */
MUST_CHECK Status ground_add_aggregate(GroundProgram *program, GroundAggregate aggregate,
                                       uint32_t *number);

/* Copies the rule's `literal_count` literals from `body` and sets its `first_literal`. */
MUST_CHECK Status ground_add_rule(GroundProgram *program, GroundRule rule,
                                  const GroundLiteral *body);
