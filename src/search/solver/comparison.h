/* Chooses the strongest way to propagate each comparison. */
#pragma once

#include "search/solver/formula.h"
#include "search/solver/linear.h"

/* What is known of one step while a formula is rewritten as a sum. */
typedef struct {
    double magnitude; /* no value of the step is larger; at least 1 */
    int64_t factor;   /* how often it counts in the sum */
} StepShare;

typedef struct {
    FormulaCompiler compiler;
    LIST(StepShare) shares;
    LIST(LinearTerm) terms;
    Lits inputs;
} Comparer;

/* Creates the program's domains. The comparer lives in `scratch`. */
Comparer comparer_start(Engine *engine, Pool *scratch, const GroundProgram *program);

/* A gate: both sides are defined and stand in the relation. */
Lit gate_comparison(Comparer *comparer, Operand left, Relation relation, Operand right, Lit output);
