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

/* Checks that each table has its columns, unless they are loaded already. */
MUST_CHECK Status inputs_check(StratalRun *run);

/* Hands every row to the evaluator, as facts. */
MUST_CHECK Status inputs_load(StratalRun *run);

/* Whether an #input of this run reads from a table of that name. */
MUST_CHECK Status inputs_have_table(StratalRun *run, const char *table, bool *has_table);

/* Before loading, these append the caller's rows to such a table. The stream is not released. */
MUST_CHECK Status inputs_add_rows(StratalRun *run, const char *table, const char *const *columns,
                                  unsigned width, const char *const *cells, size_t row_count);
MUST_CHECK Status inputs_add_arrow(StratalRun *run, const char *table,
                                   struct ArrowArrayStream *stream);
