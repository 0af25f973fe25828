/* The rule instances and rows that an explanation cites. They last in the explainer's arena. */
#pragma once

#include "explain/explainer.h"

/* Asks for the instances with this head, in which VALUE_UNDEFINED is any value. */
InstanceSpec instances_with_head(const Explainer *explainer, const Rule *rule, const Value *row);

/* One of the rows that instances_find or instance_elements gave. */
MUST_CHECK Status instance_at(Explainer *explainer, const Rule *rule, const Rows *rows, size_t row,
                              Instance *instance);

/* The first in term order; its `rule` is NULL if there is none. */
MUST_CHECK Status instance_first(Explainer *explainer, const InstanceSpec *wanted,
                                 Instance *instance);

/* The first true row that matches a pattern, in which VALUE_UNDEFINED is any value; or NULL. */
MUST_CHECK Status first_matching_row(Explainer *explainer, SymbolId symbol, const Value *pattern,
                                     const Value **row);

/* Starts `rows` as the sorted ELEMENTS rows of the group that an aggregate literal reads. The
 * caller frees them, after a failure too. */
MUST_CHECK Status instance_elements(Explainer *explainer, Instance instance, const Literal *literal,
                                    Rows *rows);
