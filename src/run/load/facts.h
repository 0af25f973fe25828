/* From input tables to facts. A table is read once, however many #input directives use it. */
#pragma once

#include "run/load/input.h"

/* What became of a table's rows, for one symbol. Each row is in one of the first four counts. */
typedef struct {
    const TableLink *directive;
    uint64_t facts;
    uint64_t merged;   /* its fact was there already */
    uint64_t empty;    /* it lacks a cell, or its key is spoilt under `else` */
    uint64_t filtered; /* by `if` */
    uint64_t skipped;  /* of the empty ones, those that deserve a warning */
} RowAccount;

/* Takes the facts of a table's one link, in place of its symbol's table. */
typedef struct {
    RowSink take;
    void *data;
    const size_t *fact_count; /* by the end: how many of them were different */
} Diversion;

/* Hands every row to the evaluator, or to the diversion unless that is NULL, and appends to
 * `run->accounts`. After a diversion has ended it with a failure, the table can be loaded anew. */
MUST_CHECK Status input_load(StratalRun *run, const InputTable *input, const Diversion *diversion);
