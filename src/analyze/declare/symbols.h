/* The program's symbols, by signature. */
#pragma once

#include "analyze/compiler.h"

SymbolId symbol_find(const Compiler *compiler, Signature signature); /* or NO_SYMBOL */
SymbolId symbol_find_function(const Compiler *compiler, Value name, unsigned arity);
SymbolId symbol_intern(Compiler *compiler, Signature signature, Location location);

/* The function with the signature if there is one, or else the relation. */
SymbolId symbol_intern_either(Compiler *compiler, Signature signature, Location location);

/* A new symbol like `symbol`, whose name is made from `stem`. */
SymbolId symbol_add_auxiliary(Compiler *compiler, const char *stem, Symbol symbol);
void symbol_note_use(Compiler *compiler, SymbolId symbol, Location location);

/* "p/2" or "-p/2" */
const char *signature_text(Compiler *compiler, Signature signature);
