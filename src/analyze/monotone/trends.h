/* Which way the variables of one rule move while the aggregates of its recursion take in elements.
 *
 * A #min falls, and a #max, #sum or #count rises; a value that has moved further is *better*. A
 * rule is monotone if an instance that holds still holds with better values, and its head is no
 * worse. */
#pragma once

#include "analyze/strata/strata.h"

typedef enum { TREND_FIXED, TREND_FALLING, TREND_RISING, TREND_UNKNOWN } Trend;

/* The one column of a symbol that holds moving values, unless the trend is TREND_FIXED. */
typedef struct {
    Trend trend;
    unsigned column;
} MovingColumn;

/* An operand that moves. The proof holds only while it stays in its operation's domain. */
typedef struct {
    Operator operation;
    unsigned place;
    Trend trend;
} MovingOperand;

/* A term that scales a moving value, and has all its variables from one row of an earlier stratum.
 * The proof holds only if no row makes it negative. */
typedef struct {
    const Literal *source;
    const Term *term;
} RowFactor;

/* A moving column whose values a rule takes apart for their first argument. The proof holds only if
 * each has that name and arity, or is the worst. */
typedef struct {
    SymbolId symbol;
    unsigned column;
    const Term *pattern;
} UnpackedColumn;

/* The value of a #min or #max without elements, than which none is worse. */
static inline Value trend_worst(Trend trend) {
    return trend == TREND_FALLING ? VALUE_SUPREMUM : VALUE_INFIMUM;
}

/* The place of one of the stratum's symbols among them. */
unsigned stratum_place(const Stratum *stratum, SymbolId symbol);

/* What is known of a stratum so far. The first three arrays follow the order of its symbols. */
typedef struct {
    const Program *program;
    const Stratum *stratum;
    MovingColumn *columns;
    bool *is_assigned; /* an aggregate whose value some rule takes, and does not only compare */
    bool *has_moving_bound; /* an aggregate that some rule compares with a moving value */
    GArray *operands;       /* MovingOperand */
    GArray *factors;        /* RowFactor */
    GArray *unpacked;       /* UnpackedColumn */
} Trends;

/* Gives whether the body is monotone. If so, `head` gets the trend of each term of the head, and
 * what the proof relies on is added to `trends`. */
bool trends_of_rule(Trends *trends, const Member *member, Trend *head);
