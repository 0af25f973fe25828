/* From input tables to facts. A table is read once, however many #input directives use it. */
#pragma once

#include "run/run.h"

/* One #input, by the places of its columns in the table's schema. */
typedef struct {
    SymbolId symbol;
    unsigned width;
    uint16_t columns[MAX_WIDTH];
    int condition; /* -1 for none */
} InputLink;

typedef struct {
    TableSchema schema;
    Column columns[MAX_WIDTH];
    GArray *links; /* of InputLink */
    Value truth;   /* what a condition's cell must hold */
} InputTable;

/* Hands each input table's description to `visit`, until that fails. */
MUST_CHECK Status inputs_visit(StratalRun *run,
                               Status (*visit)(StratalRun *run, const InputTable *input,
                                               void *data),
                               void *data);

MUST_CHECK Status inputs_check(StratalRun *run);
MUST_CHECK Status inputs_load(StratalRun *run);

/* STRATAL_OK if rows can still be added to an input table of that name. */
StratalStatus run_require_input(StratalRun *run, const char *table);
