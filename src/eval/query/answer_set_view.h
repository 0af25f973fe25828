/* A finished run's rows as one answer set sees them, for asking questions. It needs an evaluator
 * that keeps its tables, and is valid until that runs again or the answer set changes. */
#pragma once

#include "eval/evaluator.h"

typedef struct AnswerSetView AnswerSetView;

typedef bool (*AtomTest)(const void *data, Atom atom);

/* With NULL `holds` there is no answer set, and undecided rows stay undecided. */
MUST_CHECK Status view_new(Evaluator *evaluator, AtomTest holds, const void *data,
                           AnswerSetView **view);
void view_free(AnswerSetView *view);

Evaluator *view_evaluator(const AnswerSetView *view);
Context *view_context(const AnswerSetView *view);
const Program *view_program(const AnswerSetView *view);
const Strata *view_strata(const AnswerSetView *view);

/* Whether a fact or an input table states the row, even as a second value of its key. */
bool view_is_given(const AnswerSetView *view, SymbolId symbol, const Value *row);

/* Whether a row holds in every answer set without any search. */
bool view_is_certain(const AnswerSetView *view, SymbolId symbol, const Value *row);

/* A function's value for a key, or an aggregate's for a group. VALUE_UNDEFINED where it has none,
 * or the view leaves it undecided. */
MUST_CHECK Status view_find_value(AnswerSetView *view, SymbolId symbol, const Value *key,
                                  Value *value);
