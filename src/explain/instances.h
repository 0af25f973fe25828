/* Finds the instances of a rule whose body holds in the view. */
#pragma once

#include "explain/explainer.h"

typedef struct {
    const Rule *rule;
    /* Variables and constants with their values; one whose value is VALUE_UNDEFINED is free. */
    const Term *given;
    const Value *values;
    unsigned given_count;
    const bool *omitted;   /* for each literal; may be NULL */
    bool may_be_undecided; /* the body only has to be possible */
} InstanceQuestion;

/* The question for the instances with this head. */
InstanceQuestion question_of_head(const Explainer *explainer, const Rule *rule, const Value *row);

/* One flag for each variable that the question binds. Free with g_free. */
MUST_CHECK Status question_bound_variables(Explainer *explainer, const InstanceQuestion *question,
                                           bool **is_bound);

/* Fills `rows` with a column for each of the rule's variables, in term order. It stops at a few
 * million. Free it with rows_free, after a failure too. */
MUST_CHECK Status question_answer(Explainer *explainer, const InstanceQuestion *question,
                                  Rows *rows);

/* One of those rows, copied to the explainer's arena. */
MUST_CHECK Status question_instance(Explainer *explainer, const Rule *rule, const Rows *rows,
                                    size_t row, Instance *instance);

/* The first in term order; its `rule` is NULL if there is none. */
MUST_CHECK Status question_first(Explainer *explainer, const InstanceQuestion *question,
                                 Instance *instance);

/* The first true row that matches a pattern, in which VALUE_UNDEFINED is any value; or NULL. */
MUST_CHECK Status question_match(Explainer *explainer, SymbolId symbol, const Value *pattern,
                                 const Value **row);

/* Fills `rows`, likewise, with the ELEMENTS rows of the group that an aggregate literal reads. */
MUST_CHECK Status instance_elements(Explainer *explainer, Instance instance, const Literal *literal,
                                    Rows *rows);
