/* Finds where a half-made order can do better than one join after another. */
#pragma once

#include "eval/join/estimate.h"

typedef struct {
    unsigned given_up;   /* variables that expansions gave and that nothing needs any more */
    double combinations; /* at most, of the variables that are still needed */
} EarlyProjection;

EarlyProjection shortcut_projection(const Goals *goals, const Knowledge *known,
                                    const bool *is_placed);

/* Where `goal` would make `rows` rows by binding one variable: another goal that leaves only that
 * variable open and is worth intersecting it with, as in a cycle; or NO_GOAL. */
unsigned shortcut_partner(const Goals *goals, unsigned goal, const Knowledge *known,
                          const bool *is_placed, double rows);
