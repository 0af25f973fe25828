/* What a finished program remembers of its compilation, so that a question about it can be compiled
 * without reading it again; private to this folder. */
#pragma once

#include "analyze/compiler.h"

typedef struct Vocabulary Vocabulary;

/* Ends a compilation: gives the program its vocabulary. */
void vocabulary_keep(Compiler *compiler);

/* Accepts NULL. */
void vocabulary_free(Vocabulary *vocabulary);

/* Starts a compilation with the symbols, constants and #domain atoms of `base`, which does not
 * change. Symbols keep their numbers; those that the compiler made keep nothing else. */
void vocabulary_resume(Compiler *compiler, const Program *base);

/* Clears the suspects that the rules of `base` build. */
void vocabulary_clear_suspects(Compiler *compiler, const Program *base);
