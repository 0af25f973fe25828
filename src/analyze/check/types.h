/* What kinds of values can reach each column and variable; private to this folder. */
#pragma once

#include "analyze/compiler.h"

typedef struct Type {
    ValueKinds kinds;
    bool is_decimal;    /* it can come from a decimal literal, column or built-in */
    const Column *text; /* a string or date column that it can come from, or NULL */
    bool is_input;      /* that column fills the very symbol that it was read from */
} Type;

typedef struct {
    Compiler *compiler;
    Type **columns; /* for each symbol */
} Types;

/* type_flow.c */
Types infer_types(Compiler *compiler);

/* The type of each of the rule's variables. */
Type *variable_types(const Types *types, const Rule *rule);
Type term_type(const Term *term, const Type *variables);
Type aggregate_type(const Types *types, SymbolId aggregate);

/* type_checks.c: whole-number division of decimals, and text columns taken for numbers. */
void check_types(Compiler *compiler);
