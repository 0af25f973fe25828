/* A program with its first answer set, ready for questions. */
#pragma once

#include "eval/evaluated.h"
#include "explain/explain.h"
#include "search/search.h"

typedef struct {
    Evaluated evaluated;
    Search *search; /* NULL without an answer set */
    AnswerSetView *view;
    Explainer *explainer;
} Asked;

/* Where evaluation finds no answer set, the view is the one past its conflicts. */
void asked_init(Asked *asked, const char *text);
void asked_clear(Asked *asked);

/* The rows of a symbol in the answer set, straight from the evaluator and the search. */
Rows asked_rows(const Asked *asked, SymbolId symbol);
