/* From input tables to facts. A table is read once, however many #input directives use it. */
#pragma once

#include "run/run.h"

/* What became of a table's rows, for one symbol. Each row is in one of the first four counts. */
typedef struct {
    const TableLink *directive;
    uint64_t facts;
    uint64_t merged;   /* its fact was there already */
    uint64_t empty;    /* it lacks a cell, or its key is spoilt under `else` */
    uint64_t filtered; /* by `if` */
    uint64_t skipped;  /* of the empty ones, those that deserve a warning */
} RowAccount;

/* Hands every row to the evaluator, fills `run->accounts`, and warns of rows that were lost. */
MUST_CHECK Status inputs_load(StratalRun *run);
