/* The nodes of a hierarchy in the data at hand, and which of them can read which. */
#pragma once

#include "analyze/strata/hierarchy.h"
#include "eval/state.h"

/* A symbol's nodes have consecutive numbers. */
typedef struct {
    uint32_t first;
    Rows keys;
} NodeList;

typedef struct {
    Evaluator *evaluator;
    const Hierarchy *hierarchy;
    NodeList *lists; /* one for each of the hierarchy's symbols */
    uint32_t node_count;
    uint32_t *starts, *targets; /* as in a Graph; edges lead to what is read */
} KeyGraph;

/* STATUS_PROGRAM, with no message, if a key cannot be computed, or if a projection finds
 * far more than the rules read. Free the graph after a failure too. */
MUST_CHECK Status key_graph_build(Evaluator *evaluator, const Hierarchy *hierarchy,
                                  EvaluatorMode mode, KeyGraph *graph);
void key_graph_free(KeyGraph *graph);

/* The place of the node's symbol among the hierarchy's. */
unsigned key_graph_place(const KeyGraph *graph, uint32_t node);

/* Makes each symbol's TABLE_KEYS an empty table of its key's width. */
MUST_CHECK Status key_tables_open(Evaluator *evaluator, const Hierarchy *hierarchy);
void key_tables_close(Evaluator *evaluator, const Hierarchy *hierarchy);

static inline Table *key_table(const Evaluator *evaluator, const KeyedSymbol *keyed) {
    return evaluator->symbols[keyed->symbol].tables[TABLE_KEYS];
}
