/* The arithmetic operators and the built-in functions. All that any stage knows about one stands in
 * its row of the table in table.c. */
#pragma once

#include <glib.h>
#include <limits.h>

#include "base/builtin/relation.h"
#include "base/value/kinds.h"
#include "base/value/store.h"

/* A row of the table. Only those that other code makes itself have a name. */
typedef unsigned Operator;

enum {
    OPERATOR_ADD,
    OPERATOR_SUBTRACT,
    OPERATOR_MULTIPLY,
    OPERATOR_DIVIDE,
    OPERATOR_MODULO,
    OPERATOR_POWER,
    OPERATOR_AND,
    OPERATOR_OR,
    OPERATOR_XOR,
    OPERATOR_NEGATE, /* also flips the sign of a symbol or compound term */
    OPERATOR_COMPLEMENT,
    OPERATOR_ABSOLUTE,
    OPERATOR_DIV,
    OPERATOR_FLOOR,
    OPERATOR_CEIL,
    OPERATOR_MAX,
    OPERATOR_INTERVAL, /* in no term; only the failure of an interval with too wide an end */
    NAMED_OPERATOR_COUNT,
};

#define NO_OPERATOR UINT_MAX

typedef enum {
    OUTCOME_VALUE,
    OUTCOME_UNDEFINED,        /* outside the domain, or an operand is undefined */
    OUTCOME_NO_RESULT,        /* undefined too, but an ordinary answer: a pattern did not match */
    OUTCOME_DIVISION_BY_ZERO, /* undefined too, and worth a warning */
    OUTCOME_OVERFLOW,         /* the exact result does not fit */
    OUTCOME_FRACTION,         /* a fraction reached an operator of whole numbers */
    OUTCOME_NO_MEMORY,
} Outcome;

/* Whether there is no value, and yet nothing has failed. */
static inline bool outcome_is_undefined(Outcome outcome) {
    return outcome == OUTCOME_UNDEFINED || outcome == OUTCOME_NO_RESULT;
}

typedef enum {
    NOTATION_CALL,   /* `@round(A,B)` */
    NOTATION_INFIX,  /* `A + B` */
    NOTATION_PREFIX, /* `-A` */
    NOTATION_BARS,   /* `|A|` */
} Notation;

/* The larger number binds tighter. */
typedef enum {
    PRECEDENCE_NONE = 0,
    PRECEDENCE_INTERVAL = 1,
    PRECEDENCE_XOR = 2,
    PRECEDENCE_OR = 3,
    PRECEDENCE_AND = 4,
    PRECEDENCE_SUM = 5,
    PRECEDENCE_PRODUCT = 6,
    PRECEDENCE_POWER = 7,
    PRECEDENCE_UNARY = 8,
} Precedence;

/* What the type checks may assume of a result. */
typedef enum {
    GIVES_NUMBER,      /* a number that is not taken for a decimal */
    GIVES_LIKE_NUMBER, /* a number, which is a decimal if an operand is */
    GIVES_ROUNDED,     /* a number; the operands end in its places and an optional mode */
    GIVES_NEGATION,    /* a number or a compound term, like its operand */
    GIVES_STRING,
    GIVES_DATE,
    GIVES_LIKE_DATE, /* a date or a timestamp, like its first operand */
    GIVES_TRUTH,     /* the symbol true or false, so that a call may stand as a literal */
    GIVES_AN_OPERAND,
} ResultType;

/* One application. Its operands are defined, and have the number and kinds that the row gives. */
typedef struct {
    Store *store;
    const Value *operands;
    unsigned count;
    Value result; /* to be set only where the outcome is OUTCOME_VALUE */
} BuiltinCall;

typedef Outcome Builtin(BuiltinCall *call);

/* No number in some set lies further from zero, or has more places. */
typedef struct {
    double magnitude;
    double scale;
    bool is_natural; /* none is negative */
    double least;    /* where that is so, none is less */
} NumberBound;

/* Bounds the results from MOST_TYPED_OPERANDS bounds, which are zero past the last operand. */
typedef NumberBound Growth(const NumberBound *operands);

/* What the result does, in term order, where one operand rises within the domain. */
typedef enum {
    SLOPE_UNKNOWN = 0,
    SLOPE_UP,          /* it never falls */
    SLOPE_UP_ON_DATES, /* as SLOPE_UP, but not on timestamps */
    SLOPE_DOWN,        /* it never rises */
    SLOPE_SCALED, /* it never falls, provided that the other of the first two is not negative */
} Slope;

enum { MOST_TYPED_OPERANDS = 4 };

typedef struct {
    const char *spelling; /* as written: "+", "@round" */
    Builtin *apply;
    ResultType gives;
    /* The kinds of each operand, and so their number. Any other value is outside the domain. */
    ValueKinds takes[MOST_TYPED_OPERANDS];
    unsigned optional;   /* so many of the last may be left out */
    bool is_variadic;    /* it takes any number of operands like the first */
    bool takes_whole;    /* a fraction is OUTCOME_FRACTION */
    bool takes_words;    /* a whole number beyond 64 bits is OUTCOME_OVERFLOW */
    bool takes_exponent; /* a fraction as its second operand is OUTCOME_FRACTION */
    bool takes_regex;    /* its second operand is a regular expression */
    Notation notation;
    Precedence precedence; /* of an infix operator */
    Growth *growth;        /* NULL if no result is larger than its operands, or is no number */
    Slope slopes[MOST_TYPED_OPERANDS];
    const char *on_overflow; /* completes "does not fit: ..."; NULL for the usual words */
    const char *on_fraction; /* what OUTCOME_FRACTION means, and the mend; likewise */
} OperatorDefinition;

/* The operators are numbered from 0 up to this. */
unsigned operator_count(void);
const OperatorDefinition *operator_definition(Operator operation);

static inline const char *operator_spelling(Operator operation) {
    return operator_definition(operation)->spelling;
}

static inline bool operator_gives_dates(Operator operation) {
    ResultType gives = operator_definition(operation)->gives;
    return gives == GIVES_DATE || gives == GIVES_LIKE_DATE;
}

/* How many operands it takes. */
typedef struct {
    unsigned least;
    unsigned most; /* UINT_MAX for any number */
} OperandCount;

OperandCount operator_arity(Operator operation);

#define NO_OPERAND UINT_MAX

/* Where the number of places and the rounding mode stand among the operands, or NO_OPERAND. */
unsigned operator_places_operand(Operator operation);
unsigned operator_mode_operand(Operator operation);

/* The kinds of value that may stand at a place among the operands. */
ValueKinds operator_takes(Operator operation, unsigned place);

/* Whether the result can have decimal places, given that of the operands. `places` is the
 * value of the operand that gives them, or VALUE_UNDEFINED if that is not a constant. */
bool operator_gives_decimal(Operator operation, bool has_decimal_operand, Value places);

/* `result` is VALUE_UNDEFINED unless the outcome is OUTCOME_VALUE, and may be one of the operands.
 * Thread-safe. */
MUST_CHECK Outcome operator_apply(Store *store, Operator operation, const Value *operands,
                                  unsigned count, Value *result);

/* For messages: `@year("x")` or `a + 1`. */
void operator_print_application(const Store *store, Operator operation, const Value *operands,
                                unsigned count, GString *out);

/* Appends what went wrong for OUTCOME_OVERFLOW or OUTCOME_FRACTION, with the operands and the
 * mend. */
void operator_describe_failure(const Store *store, Outcome outcome, Operator operation,
                               const Value *operands, unsigned count, GString *out);
