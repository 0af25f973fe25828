/* The input tables of a run, each with all that is read from it. */
#pragma once

#include "io/arrow/pieces.h"
#include "run/run.h"

/* One symbol that a table fills, by the places of its columns in the table's batches. */
typedef struct {
    const TableLink *directive;
    SymbolId symbol; /* NO_SYMBOL in a partition that needs only a function's `faults` */
    unsigned arity;  /* of its columns, those that are no function's value */
    unsigned width;
    uint16_t columns[MAX_WIDTH];
    int condition; /* -1 for none */

    /* Of a function under `else`. */
    const Column *excused; /* that of its value; NULL for any other link */
    SymbolId faults;       /* NO_SYMBOL in a partition that does not need them */
    Value column_name;
} InputLink;

typedef struct {
    TableSchema schema;
    Column columns[MAX_WIDTH];
    GArray *links;                     /* of InputLink */
    Value truth;                       /* what a condition's cell must hold */
    Value reasons[FAULT_REASON_COUNT]; /* set if a link has `faults` */
} InputTable;

static inline InputLink *input_link(const InputTable *input, unsigned index) {
    return &g_array_index(input->links, InputLink, index);
}

/* Hands each input table's description to `visit`, until that fails. */
MUST_CHECK Status inputs_visit(StratalRun *run,
                               Status (*visit)(StratalRun *run, const InputTable *input,
                                               void *data),
                               void *data);

/* Checks that each table has its columns, unless they are loaded already. */
MUST_CHECK Status inputs_check(StratalRun *run);

/* Whether an #input of this run reads from a table of that name. */
MUST_CHECK Status inputs_have_table(StratalRun *run, const char *table, bool *has_table);

/* Before loading, these append the caller's rows to such a table. The stream is not released. */
MUST_CHECK Status inputs_add_rows(StratalRun *run, const char *table, const char *const *columns,
                                  unsigned width, const char *const *cells, size_t row_count);
MUST_CHECK Status inputs_add_arrow(StratalRun *run, const char *table,
                                   struct ArrowArrayStream *stream);
MUST_CHECK Status inputs_add_arrow_pieces(StratalRun *run, const char *table,
                                          const ArrowPieces *pieces);
