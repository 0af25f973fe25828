/* Judges an aggregate literal's guards when only some of its elements are sure to count. */
#pragma once

#include "eval/query/answer_set_view.h"

typedef struct {
    Value weight;
    bool is_sure; /* otherwise it may count or not */
} WeighedElement;

/* Whether the guards hold whichever of the unsure elements count. They do not where a sum does not
 * fit. `bindings` has a value for each variable of the literal's rule. */
MUST_CHECK Status guards_surely_hold(const AnswerSetView *view, const Literal *literal,
                                     const Value *bindings, const WeighedElement *elements,
                                     size_t count, bool *hold);
