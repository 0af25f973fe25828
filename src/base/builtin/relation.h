/* Comparison, and default negation. */
#pragma once

#include <stdbool.h>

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

/* Default negation before a literal, as the number of times that `not` stands there. */
typedef enum { SIGN_POSITIVE = 0, SIGN_NOT = 1, SIGN_NOT_NOT = 2 } Sign;

/* "", "not " or "not not ". */
const char *sign_spelling(Sign sign);
