/* Finds the columns whose values no rule passes on: each rule ignores the value, or only gives it
 * to tests against constants. Two values on which all these tests agree are then alike to the
 * program, and no message names either. */
#pragma once

#include "analyze/program.h"

/* One place where a rule reads the column. */
typedef struct {
    const Rule *rule;
    const Term *argument; /* the variable that gets the value, or a constant that it must equal */
    unsigned step_count;
    struct TestStep *steps; /* each needs only the value and the variables of earlier ones */
} ColumnUse;

#define NO_TEST_VARIABLE UINT_MAX

/* Either computes a variable from `term`, or is a comparison. No term has a compound in it. */
typedef struct TestStep {
    unsigned variable; /* or NO_TEST_VARIABLE */
    const Term *term;
    const Literal *comparison;
} TestStep;

/* Gives the uses that test anything, as ColumnUse; or NULL if the value may matter otherwise, or if
 * the program itself gives rows to the symbol. Whether the symbol is shown is not looked at. */
GArray *tested_column_uses(const Program *program, SymbolId symbol, unsigned column);
