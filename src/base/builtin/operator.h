/* Exact arithmetic, the built-in functions, and comparison. */
#pragma once

#include <glib.h>

#include "base/value/store.h"

typedef enum {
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
    OPERATOR_ROUND,
    OPERATOR_DIV,
    OPERATOR_FLOOR,
    OPERATOR_CEIL,
    OPERATOR_MIN,
    OPERATOR_MAX,
    OPERATOR_DATE,
    OPERATOR_YEAR,
    OPERATOR_MONTH,
    OPERATOR_DAY,
    OPERATOR_ADD_DAYS,
    OPERATOR_ADD_MONTHS,
    OPERATOR_DAYS_BETWEEN,
    OPERATOR_YEARS_BETWEEN,
    OPERATOR_CONCAT,
    OPERATOR_LENGTH,
    OPERATOR_SUBSTRING,
    OPERATOR_LOWER,
    OPERATOR_UPPER,
    OPERATOR_STRING,
    OPERATOR_NUMBER,
    OPERATOR_COUNT,
} Operator;

typedef enum {
    OUTCOME_VALUE,
    OUTCOME_UNDEFINED,        /* outside the domain, or an operand is undefined */
    OUTCOME_DIVISION_BY_ZERO, /* undefined too, and worth a warning */
    OUTCOME_OVERFLOW,         /* the exact result does not fit */
    OUTCOME_FRACTION,         /* a fraction reached an operator of whole numbers */
    OUTCOME_NO_MEMORY,
} Outcome;

/* `result` is VALUE_UNDEFINED unless the outcome is OUTCOME_VALUE. Thread-safe. */
MUST_CHECK Outcome operator_apply(Store *store, Operator operation, const Value *operands,
                                  unsigned count, Value *result);

/* As written: "+", "@round". */
const char *operator_spelling(Operator operation);

/* The number of operands, or -1 for any number. */
int operator_arity(Operator operation);

/* Appends what went wrong for OUTCOME_OVERFLOW or OUTCOME_FRACTION, with the operands and the
 * mend. */
void operator_describe_failure(const Store *store, Outcome outcome, Operator operation,
                               const Value *operands, unsigned count, GString *out);

/* Each is the set of orderings that it accepts: less 1, equal 2, greater 4. */
typedef enum {
    RELATION_LESS = 1,
    RELATION_EQUAL = 2,
    RELATION_LESS_EQUAL = 3,
    RELATION_GREATER = 4,
    RELATION_NOT_EQUAL = 5,
    RELATION_GREATER_EQUAL = 6,
} Relation;

/* `order` is the result of value_compare. */
static inline bool relation_accepts(Relation relation, int order) {
    return (relation >> ((order > 0) - (order < 0) + 1) & 1) != 0;
}

/* The relation that holds with the operands swapped. */
static inline Relation relation_mirror(Relation relation) {
    return (Relation)((relation & 2) | (relation & 1) << 2 | relation >> 2);
}

const char *relation_spelling(Relation relation);

/* Default negation before a literal. */
typedef enum { SIGN_POSITIVE, SIGN_NOT, SIGN_NOT_NOT } Sign;
