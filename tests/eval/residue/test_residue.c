#include "eval/evaluated.h"

static size_t rules_of(const char *format, int size) {
    char *text = g_strdup_printf("#const n = %d. %s", size, format);
    Evaluated evaluated = evaluated_new(text, 2);
    cr_assert_eq(evaluated.status, STATUS_OK);
    size_t count = evaluated_rule_count(&evaluated);
    evaluated_free(&evaluated);
    g_free(text);
    return count;
}

Test(residue, does_not_grow_with_the_decided_rows) {
    const char *text = "person(1..n). died(1,1990). died(1,1991). died(2,1992)."
                       "year(P) = Y :- died(P,Y), not year(P) != Y."
                       "dead(P) :- year(P) = _. bill(P) :- person(P), not dead(P).";
    cr_assert_eq(rules_of(text, 10), 4);
    cr_assert_eq(rules_of(text, 10000), 4);
}

Test(residue, a_comparison_of_functions_is_one_rule) {
    const char *text = "line(1..n). { col(Q) = C : line(C) } :- line(Q)."
                       ":- Q < R, |col(R) - col(Q)| = R - Q.";
    cr_assert_eq(rules_of(text, 10), 10 * 10 + 10 * 9 / 2);
    cr_assert_eq(rules_of(text, 40), 40 * 40 + 40 * 39 / 2);
}

Test(residue, cr_rules_cost_nothing_while_they_are_not_needed) {
    cr_assert_eq(rules_of("p(1..n). f(X) = 1 :- p(X), not f(X) != 1. f(X) = 2 :+ p(X).", 100), 0);
}

Test(residue, restoring_starts_again_from_the_facts) {
    assert_bounds("p(1). p(2) :- not q. q :+ . :- p(2).", "p", "p(1)", "p(2)");
}

Test(residue, an_undecided_limit_ends_a_recursion) {
    assert_bounds("{ most = 1; most = 2 }. n(0). n(X+1) :- n(X), X < most.", "n", "n(0)",
                  "n(1) n(2)");
}

Test(residue, candidates_without_end_reach_a_limit) {
    assert_reports("{ e(a,a) }. d(a) = 0 :- not e(b,b). { d(b) = 0 }.\n"
                   "d(b) = d(b) + 1 :- e(a,a).",
                   STATUS_LIMIT, "test.lp:2");
}

Test(conflict, two_values_come_with_their_rules) {
    Evaluated evaluated =
        evaluated_new("k(2;1).\nf(K) = 9 :- k(K).\nf(K) = 5 :- k(K).\nf(K) = 7 :- k(K).", 2);
    const Claim *claims = evaluator_conflict(evaluated.evaluator)->claims;
    cr_assert_eq(evaluated.status, STATUS_INCONSISTENT);
    cr_assert_eq(claims[0].row[0], value_from_small(1));
    cr_assert_eq(claims[0].row[1], value_from_small(5));
    cr_assert_eq(claims[1].row[1], value_from_small(7));
    cr_assert_eq(claims[0].rule->location.line, 3);
    cr_assert_eq(claims[1].rule->location.line, 4);
    evaluated_free(&evaluated);
}

Test(conflict, a_constraint_comes_with_its_least_instance) {
    Evaluated evaluated = evaluated_new("n(1..9000). :- n(X), X > 4000.", 3);
    const Conflict *conflict = evaluator_conflict(evaluated.evaluator);
    cr_assert_eq(evaluated.status, STATUS_INCONSISTENT);
    cr_assert_str_eq(conflict->constraint->variable_names[0], "X");
    cr_assert_eq(conflict->bindings[0], value_from_small(4001));
    evaluated_free(&evaluated);
}
