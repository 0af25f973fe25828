/* #const, and the evaluation of ground terms. */
#pragma once

#include "analyze/compiler.h"

void define_constants(Compiler *compiler);
Constant *constant_find(const Compiler *compiler, Value name, unsigned arity); /* or NULL */

/* Gives each constant its value, once the functions are known. */
void resolve_constants(Compiler *compiler);

/* A directive's term with its constants put in, and evaluated if that is sure to succeed. */
Tree constant_evaluate(Compiler *compiler, Tree term);

/* A node whose children are all constants becomes a constant, where that is sure to succeed. */
Tree fold_node(Compiler *compiler, Tree node);

/* The same from the leaves up. */
Tree fold_term(Compiler *compiler, Tree term);
