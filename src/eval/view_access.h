/* The tables behind an AnswerSetView, which only eval may see. */
#pragma once

#include "eval/join/join.h"
#include "eval/query/answer_set_view.h"

/* Where the symbol's rows are, with VIEW_DECIDED. In an answer set they are all in `certain`, and
 * each aggregate has its value there. The tables are the view's; indexes may be added to them. */
MUST_CHECK Status view_access(AnswerSetView *view, SymbolId symbol, Access *access);

/* A new table of the rows that an answer set gives a symbol with undecided ones. */
MUST_CHECK Status view_decide(Evaluator *evaluator, AtomTest holds, const void *data,
                              SymbolId symbol, Table **table);
