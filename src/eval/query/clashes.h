/* The keys that certainly have several values, after evaluator_run_past_conflicts. */
#pragma once

#include "eval/query/answer_set_view.h"

typedef struct Clashes Clashes;

/* They last as long as the view. The caller frees them, after a failure too. */
MUST_CHECK Status clashes_find(const AnswerSetView *view, Clashes **clashes);
void clashes_free(Clashes *clashes);

bool clashes_have_key(const Clashes *clashes, SymbolId function, const Value *key);

/* Starts `rows` as every value of every such key of the symbol, sorted. The caller frees them,
 * after a failure too. */
MUST_CHECK Status clashes_rows(const Clashes *clashes, SymbolId symbol, Rows *rows);
