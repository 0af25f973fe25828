/* A finished run's rows as one answer set sees them, for asking questions. It needs an evaluator
 * that keeps its tables, and is valid until that runs again or the answer set changes. */
#pragma once

#include "eval/join/join.h"

typedef struct AnswerSetView AnswerSetView;

typedef bool (*AtomTest)(const void *data, Atom atom);

/* With NULL `holds` there is no answer set, and undecided rows stay undecided. */
MUST_CHECK Status view_new(Evaluator *evaluator, AtomTest holds, const void *data,
                           AnswerSetView **view);
void view_free(AnswerSetView *view);

/* Where the symbol's rows are, with VIEW_DECIDED. In an answer set they are all in `certain`, and
 * each aggregate has its value there. The tables are the view's; indexes may be added to them. */
MUST_CHECK Status view_access(AnswerSetView *view, SymbolId symbol, Access *access);

/* The rows that facts and input tables gave the symbol, or NULL. Its clashes are among them. */
const Table *view_given(const AnswerSetView *view, SymbolId symbol);

/* Whether a row holds in every answer set without any search. */
bool view_is_certain(const AnswerSetView *view, SymbolId symbol, const Value *row);

Evaluator *view_evaluator(const AnswerSetView *view);
