/* The warning that a sum counts equal amounts once, because its tuple leaves out a variable. It is
 * given only where the data have two instances of the element with one tuple. */
#pragma once

#include "eval/pass.h"

/* Whether the member is such an element, and neither an earlier warning nor a key rules that out.
 */
MUST_CHECK Status equal_amounts_may_occur(const Evaluator *evaluator, const Member *member,
                                          EvaluatorMode mode, bool *may_occur);

/* Runs the element and warns if need be. `*tuples`, which the caller frees, also after a failure,
 * gets the element's rows as its keys. */
MUST_CHECK Status equal_amounts_collect(Evaluator *evaluator, const Member *member,
                                        EvaluatorMode mode, Table **tuples);

/* Checks each element among the members, once the stratum has its certain rows and upper bound. */
MUST_CHECK Status equal_amounts_check(Evaluator *evaluator, const Stratum *stratum,
                                      EvaluatorMode mode);

/* Whether each instance of the element has a tuple of its own. That may follow from the rule alone,
 * or from columns that are identifiers in the data at hand. */
MUST_CHECK Status element_has_distinct_tuples(const Evaluator *evaluator, const Member *member,
                                              EvaluatorMode mode, bool *is_distinct);

bool element_is_decided(const Evaluator *evaluator, const Member *member);

typedef struct {
    const Evaluator *evaluator;
    Status status; /* of the first question that failed */
} KeyQuestion;

/* A KeyTest over the certain rows, whose data is a KeyQuestion. */
bool atom_has_key(void *data, const Literal *literal, const bool *is_listed);
