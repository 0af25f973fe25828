/* A copy of some rows of an answer set, for the caller to read cell by cell or as Arrow. */
#pragma once

#include "run/run.h"

/* The caller's StratalTable. It holds a reference to its run. */
typedef struct StratalTable {
    StratalRun *run;
    const Column *columns; /* of an #output table; else NULL */
    char **names;          /* of a query's columns; else NULL */
    Rows rows;
    GString *text;
} ResultTable;

/* One without rows yet. */
ResultTable *result_table_new(StratalRun *run);
void result_table_free(ResultTable *table);

/* These fill a new table from the current answer set. An #output's values must fit its types,
 * whether they are written or read. */
MUST_CHECK Status result_table_fill(ResultTable *table, SymbolId symbol);
MUST_CHECK Status result_table_fill_output(ResultTable *table, const TableLink *output);
MUST_CHECK Status result_table_fill_order(ResultTable *table, const TableLink *output);

/* The rest are as stratal.h describes them, also outside the table. */
const char *result_table_column_name(const ResultTable *table, size_t column);
StratalKind result_table_kind(const ResultTable *table, size_t row, size_t column);
bool result_table_number(const ResultTable *table, size_t row, size_t column, int64_t *mantissa,
                         unsigned *scale);
bool result_table_wide_number(const ResultTable *table, size_t row, size_t column,
                              StratalNumber *number);
const char *result_table_text(ResultTable *table, size_t row, size_t column, size_t *length);
MUST_CHECK Status result_table_to_arrow(const ResultTable *table, struct ArrowArrayStream *stream);
