/* A comparison as a flat list of steps, with its constant parts computed. */
#pragma once

#include "search/solver/domain.h"

/* An application by its number, or any other expression by its number plus that of applications. */
typedef uint32_t Operand;

typedef struct {
    ExpressionKind kind;
    Operator operation;
    uint32_t first, count; /* its inputs, as places in `inputs`; for a read, the application */
    Domain *domain;
    Value value; /* of a constant; otherwise at the last evaluation */
} FormulaStep;

/* Each application is read by one step. Reads come first, and inputs before their users. */
typedef struct {
    LIST(FormulaStep) steps;
    Words inputs;
    LIST(Value) operands; /* room for those of one operation */
    uint32_t read_count;
    uint32_t left, right;
    Relation relation;
} Formula;

/* Compiles one formula after another. */
typedef struct {
    Engine *engine;
    Pool *scratch;
    const GroundProgram *program;
    Domain **domains;
    uint32_t *places; /* for each operand: its step plus one, and zero between uses */
    Words reached;
    Formula formula;
} FormulaCompiler;

Operand formula_operand(const GroundProgram *program, ExpressionId expression);

/* The result lasts until the next call. */
Formula *formula_compile(FormulaCompiler *compiler, Operand left, Relation relation, Operand right);

/* Whether the comparison holds for the values in its reads. */
bool formula_evaluate(Engine *engine, Formula *formula);

/* A gate for any formula. It waits until all applications but one have values, and then tries the
 * candidates of that one. */
Lit gate_formula(Engine *engine, const Formula *formula, Lit output);
