/* Which parts of a ground program must be solved together. */
#pragma once

#include "ground/ground.h"

/* Every rule and preference gets a root: the lowest atom that it is connected to, or `atom_count`
 * when there is none. */
typedef struct {
    Atom *atom_roots; /* for each atom, and for `atom_count` */
    Atom *rule_roots;
    Atom *preference_roots;
} Roots;

/* Free the roots also on failure. */
MUST_CHECK Status roots_find(Context *context, const GroundProgram *program, Roots *roots);
void roots_free(Memory *memory, Roots *roots);
