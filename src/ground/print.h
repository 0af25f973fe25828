/* A ground program as text. */
#pragma once

#include "ground/ground.h"

/* Each callback appends a name and gives true, or gives false for something auxiliary, which is
 * then printed by its number. Either may be NULL. */
typedef struct {
    bool (*atom)(void *data, Atom atom, GString *out); /* `p(1)`, or `f(1)=2` */
    /* `f(1)`, for the application whose first atom this is */
    bool (*application)(void *data, Atom first_atom, GString *out);
    void *data;
} GroundNames;

/* Appends one line for each rule, preference, cost and hint, in the program's own order. */
void ground_print(const GroundProgram *program, const Store *store, GroundNames names,
                  GString *out);

/* A line for each statement that leaves search a long sum. */
void ground_print_budgets(const GroundProgram *program, GString *out);
