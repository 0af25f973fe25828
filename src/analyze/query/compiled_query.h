/* A question about a finished program, compiled into a few rules of its own. */
#pragma once

#include "analyze/program.h"
#include "base/context.h"

typedef enum {
    /* A rule body. The result has a column for each named global variable. */
    QUERY_BODY,
    /* One row of a symbol. The result has a column for each argument that is not left open. */
    QUERY_LITERAL,
} QueryKind;

typedef struct {
    /* Its first `borrowed_count` symbols are those of the program that it is about, and have no
     * rules here. Its memory and store are the context's. */
    Program program;
    size_t borrowed_count;
    SymbolId result;

    const char **names; /* of a body's columns */

    SymbolId subject;        /* of a literal, like the next two */
    bool is_open[MAX_WIDTH]; /* for each of the subject's columns */
    bool is_denied;          /* it stands under `not` */
} CompiledQuery;

/* Mistakes go to the context's diagnostics. The caller frees the query, after a failure too. */
MUST_CHECK Status query_compile(Context *context, const Program *base, QueryKind kind,
                                const char *text, CompiledQuery *query);
void query_free(CompiledQuery *query);
