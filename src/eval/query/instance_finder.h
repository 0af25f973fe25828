/* Finds the instances of a rule whose body holds in a view, by joining it again. */
#pragma once

#include "eval/query/answer_set_view.h"

/* Which instances are wanted. */
typedef struct {
    const Rule *rule;
    /* Variables and constants with their values; one whose value is VALUE_UNDEFINED is free. */
    const Term *given;
    const Value *values;
    unsigned given_count;
    const bool *omitted;   /* for each literal; may be NULL */
    bool may_be_undecided; /* the body only has to be possible */
} InstanceSpec;

typedef struct InstanceFinder InstanceFinder;

/* It lasts as long as the view, and remembers each rule's plan for a whole head. NULL when the
 * budget is spent. */
MUST_CHECK InstanceFinder *instance_finder_new(AnswerSetView *view);
void instance_finder_free(InstanceFinder *finder);

/* Starts `rows` with a column for each of the rule's variables, in term order; an unbound or
 * undecided one is VALUE_UNDEFINED. It stops at a few million. The caller frees the rows, after a
 * failure too. */
MUST_CHECK Status instances_find(InstanceFinder *finder, const InstanceSpec *wanted, Rows *rows);

/* One flag for each variable: whether those instances bind it. Free with g_free. */
MUST_CHECK Status instances_bound_variables(InstanceFinder *finder, const InstanceSpec *wanted,
                                            bool **is_bound);

/* Fills `rows`, an empty list as wide as the rules' common head, with the distinct heads that they
 * derive and that start with `prefix`, in term order. */
MUST_CHECK Status instances_find_heads(InstanceFinder *finder, const Rule *const *rules,
                                       size_t rule_count, const Value *prefix,
                                       unsigned prefix_width, Rows *rows);
