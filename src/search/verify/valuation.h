/* What a set of atoms makes of a program's applications, expressions and body literals. */
#pragma once

#include "ground/ground.h"

/* An expression without a value has the outcome of the operation that is to blame, `culprit`. */
typedef struct {
    Value value;
    Outcome outcome;
    ExpressionId culprit;
} Evaluated;

/* Start one as `(Valuation){.context = context}`. */
typedef struct {
    Context *context;
    const GroundProgram *program;
    const bool *model;
    bool has_two_values;
    bool has_failures;        /* an operation divides by zero or does not fit */
    VECTOR(Atom) value_atoms; /* for each application: its true atom, or GROUND_NONE */
    VECTOR(bool) has_rival;   /* for each atom: its application has another value */
    VECTOR(Evaluated) expressions;
    VECTOR(bool) comparisons;
    VECTOR(bool) aggregates;
    VECTOR(Value) operands;
} Valuation;

MUST_CHECK Status valuation_compute(Valuation *valuation, const GroundProgram *program,
                                    const bool *model);
void valuation_free(Valuation *valuation);

static inline bool valuation_satisfies(const Valuation *valuation, GroundLiteral literal) {
    GroundKind kind = ground_kind(literal);
    const bool *truths = valuation->model;
    if (kind != GROUND_ATOM) {
        truths =
            kind == GROUND_COMPARISON ? valuation->comparisons.items : valuation->aggregates.items;
    }
    return truths[ground_number(literal)] != (ground_sign(literal) == SIGN_NOT);
}

/* Of two operands, the one that decides what becomes of the whole: one that is plainly undefined,
 * else one that divides by zero, else one that does not fit. */
Evaluated evaluated_worse(Evaluated left, Evaluated right);

/* Appends what is wrong with an expression that does not fit. */
MUST_CHECK Status valuation_describe(Valuation *valuation, Evaluated misfit, GString *out);
