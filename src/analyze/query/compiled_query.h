/* A question about a finished program, compiled into a few rules of its own. */
#pragma once

#include "analyze/program.h"
#include "base/context.h"

typedef enum {
    /* A rule body. The result has a column for each named global variable. */
    INQUIRY_BODY,
    /* One row of a symbol. The result has a column for each argument that is not left open. */
    INQUIRY_LITERAL,
} InquiryKind;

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
} Inquiry;

/* Mistakes go to the context's diagnostics. The caller frees the inquiry, after a failure too. */
MUST_CHECK Status inquiry_compile(Context *context, const Program *base, InquiryKind kind,
                                  const char *text, Inquiry *inquiry);
void inquiry_free(Inquiry *inquiry);
