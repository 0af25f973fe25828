/* Libraries that are loaded when a run first needs them. With what they need in turn, some take
 * longer to load than a small run takes in all, and a client of the static library need not link
 * any of them. */
#pragma once

#include "base/context.h"

typedef enum {
    LIBRARY_EXPAT,
    LIBRARY_PQ,
    LIBRARY_XLSXWRITER,
    LIBRARY_ZIP,
    LIBRARY_ZSTD,
} Library;

/* A user lists its functions in a macro, as `X(first) X(second)`. Given as X, these make a struct
 * of pointers and the list of names that fills it. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses): the name is declared here. */
#define LIBRARY_POINTER(name) __typeof__(name) *name;
#define LIBRARY_NAME(name) #name,
#define LIBRARY_NAMES(LIST) ((const char *const[]){LIST(LIBRARY_NAME) NULL})

/* Fills in a pointer for each name. A failure says "cannot VERB SUBJECT", and what to install. */
MUST_CHECK Status library_load(Context *context, Library library, const char *const *names,
                               void *pointers, const char *verb, const char *subject);
