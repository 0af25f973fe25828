/* What a program declares: its functions, tables, facts and shown symbols. */
#pragma once

#include "analyze/compiler.h"

/* declare.c: finds the constants and functions, then applies the other declarations. */
void declare_all(Compiler *compiler);

/* The named term that an aggregate in a head assigns its value to, or NULL. */
Tree assigned_term(const Compiler *compiler, Tree head);

/* Whether a literal in a head gives a function a value. */
bool is_assignment(const Compiler *compiler, Tree literal);

/* table_links.c */
void link_tables(Compiler *compiler);

/* The link of the symbol that a directive names first, with that symbol's columns alone. */
TableLink link_of(const Declaration *declaration, SymbolId symbol);

/* output_links.c */
void link_output(Compiler *compiler, const Declaration *declaration);

/* visibility.c: applies #show and #hide, once all symbols exist. */
void decide_visibility(Compiler *compiler);

/* fact_batches.c: moves the fact batches into the program. */
void adopt_batches(Compiler *compiler);
