/* Seeded random ground programs, small enough for brute force. */
#pragma once

#include "ground/ground.h"

enum {
    WITH_FUNCTIONS = 1,
    WITH_AGGREGATES = 2,
    WITH_DISJUNCTION = 4,
    WITH_RESTORING = 8,
    WITH_PREFERENCES = 16,
    WITH_COSTS = 32,
    WITH_HINTS = 64,
    WITH_EVERYTHING = 127,
};

enum { RANDOM_MOST_ATOMS = 10, RANDOM_MOST_CR_RULES = 5 };

/* `features` is a set of the flags above. The program often has several components. */
GroundProgram random_ground_program(Context *context, uint32_t seed, unsigned features);

/* The same program as another run might leave it: rules, literals and all other lists in another
 * order, some rules repeated, and expressions, comparisons and aggregates numbered otherwise. */
GroundProgram shuffled_ground_program(const GroundProgram *program, uint32_t seed);

/* For failure messages; free it with g_free. */
char *ground_program_text(const Context *context, const GroundProgram *program);
