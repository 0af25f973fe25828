/* Questions about the terms and variables of a compiled rule. */
#pragma once

#include "analyze/program.h"

bool term_equal(const Term *left, const Term *right);
bool terms_equal(const Term *left, const Term *right, unsigned count);

/* Whether an operation stands anywhere in it. */
bool term_computes(const Term *term);

/* Both set the flag of each variable, and give whether any was not set yet. */
bool terms_mark_variables(const Term *terms, unsigned count, bool *marks);
bool literal_mark_variables(const Literal *literal, bool *marks);

bool terms_are_marked(const Term *terms, unsigned count, const bool *marks);
bool literal_is_marked(const Literal *literal, const bool *marks);

/* Whether at least one of their variables is marked. */
bool terms_mention_any(const Term *terms, unsigned count, const bool *marks);
bool literal_mentions_any(const Literal *literal, const bool *marks);

static inline bool term_is_variable(const Term *term, unsigned variable) {
    return term->kind == TERM_VARIABLE && term->variable == variable;
}

static inline bool literal_is_equation(const Literal *literal) {
    return literal->kind == LITERAL_COMPARE && literal->sign == SIGN_POSITIVE &&
           literal->relation == RELATION_EQUAL;
}

/* The other side of an equation that has the variable alone on one; or NULL. */
const Term *literal_defines(const Literal *literal, unsigned variable);

/* One flag for each variable: whether the body mentions it. Free it with g_free. */
bool *rule_body_variables(const Rule *rule);

/* Likewise: whether the first `count` terms of the head determine it. */
bool *rule_determined_variables(const Rule *rule, unsigned count);

/* Whether the head's row determines every variable, so that each instance has a head of its own.
 * In an element of a sum, instances whose amount is zero may share one. */
bool rule_has_distinct_heads(const Program *program, const Rule *rule);

/* Whether no two rows of a positive atom's relation agree in all the flagged columns. */
typedef bool (*KeyTest)(void *data, const Literal *atom, const bool *is_listed);

/* The same, given which columns are keys in the data at hand. */
bool rule_has_distinct_heads_by(const Program *program, const Rule *rule, KeyTest is_key,
                                void *data);

/* Whether a rule for a function gives each key at most one value, where every function that it
 * reads has at most one. */
bool rule_value_follows_keys(const Program *program, const Rule *rule);
