/* Questions about how a stratum's rules are written, and the passes that ask them. */
#pragma once

#include "analyze/monotone/monotony.h"
#include "analyze/strata/builder.h"

/* For variables and constants. */
static inline bool argument_is_same(const Term *first, const Term *second) {
    return first->kind == second->kind &&
           (first->kind == TERM_VARIABLE ? first->variable == second->variable
                                         : first->value == second->value);
}

unsigned arguments_count(const Term *arguments, unsigned count, const Term *wanted);

typedef enum { PASSENGER_IS_COPIED, PASSENGER_BREAKS_TIES } PassengerUse;

/* passengers.c: whether the term is a variable that comes from that literal of the rule, and of
 * which the whole stratum makes no further use. */
bool rule_only_carries(const Program *program, const Stratum *stratum, const Rule *rule,
                       const Literal *literal, const Term *term, PassengerUse use);

/* Whether that argument of one of the rule's atoms is a variable that occurs nowhere else. */
bool rule_ignores_argument(const Program *program, const Rule *rule, const Literal *atom,
                           unsigned column);

/* Whether the default has no rival, not even itself, but values that need nothing of the stratum.
 * It is then a strict rule for all other keys. */
bool default_yields_only_to_given(const Program *program, const Stratum *stratum,
                                  const Member *member);

/* NULL unless the stratum has exactly one. */
const Rule *stratum_only_rule(const Stratum *stratum, SymbolId head);

/* A copy that lives as long as the strata, with room for one more. */
Term *strata_terms(StrataBuilder *builder, const Term *terms, unsigned count);

/* best_rows.c: the member itself, or one with the same literals that stands in for it. */
Member best_row_as_value(StrataBuilder *builder, const Stratum *stratum, const Member *member);

/* rules.c: fills in the rest of a monotony that has its trends. There is a stand-in for each of the
 * stratum's members. */
void monotony_add_rules(StrataBuilder *builder, Monotony *monotony, const Member *stand_ins);
