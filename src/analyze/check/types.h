/* What kinds of values can reach each column and variable; private to this folder. */
#pragma once

#include "analyze/check/date_comparisons.h"

typedef struct Type {
    ValueKinds kinds;
    bool is_decimal;    /* it can come from a decimal literal, column or built-in */
    const Column *text; /* a string or date column that it can come from, or NULL */
    bool is_input;      /* that column fills the very symbol that it was read from */
    TextOrigin origin;  /* followed only in a program that has dates */
} Type;

typedef struct {
    Compiler *compiler;
    Type **columns; /* for each symbol */
    bool has_dates;
} Types;

/* type_flow.c */
Types infer_types(Compiler *compiler);

/* The type of each of the rule's variables. */
Type *variable_types(const Types *types, const Rule *rule);
Type term_type(const Types *types, const Term *term, const Type *variables);
Type aggregate_type(const Types *types, SymbolId aggregate);

/* type_checks.c: whole-number division of decimals, text columns taken for numbers, and dates
 * compared with other text. */
void check_types(Compiler *compiler);
