#include "eval/evaluated.h"

Test(join, repeated_variables_and_constants_select) {
    assert_evaluates("e(1,1). e(1,2). e(2,2). e(3,1). p(X) :- e(X,X), e(1,X).", "p", "p(1) p(2)");
}

Test(join, equations_run_in_either_direction) {
    assert_evaluates("q(5). q(a). p(X) :- q(X+1).", "p", "p(4)");
    assert_evaluates("q(5). p(X) :- q(10-X).", "p", "p(5)");
    assert_evaluates("q(5..8). p(X) :- q(2*X+1).", "p", "p(2) p(3)");
    assert_evaluates("q(f(1,2)). q(f(2,2)). q(g(1,2)). p(X) :- q(f(X,X+1)).", "p", "p(1)");
    assert_evaluates("q(-f(1)). q(f(2)). p(X) :- q(-f(X)).", "p", "p(1)");
}

Test(join, a_product_is_solved_only_when_nothing_else_binds) {
    assert_evaluates("q(3). r(1.5). r(2). r(7). p(X) :- q(2*X), r(X).", "p", "p(1.5)");
}

Test(join, functions_join_by_value) {
    assert_evaluates("f(a)=1. f(b)=2. g(c)=2. g(d)=3. p(X,Y) :- f(X) = g(Y).", "p", "p(b,c)");
}

Test(join, ranges_enumerate_and_test) {
    assert_evaluates("n(3). q(2). q(2.5). q(9). p(X) :- n(N), q(X), X = 1..N.", "p", "p(2)");
    assert_evaluates("p(9223372036854775806..9223372036854775807) :- 1 < 2.", "p",
                     "p(9223372036854775806) p(9223372036854775807)");
}

Test(join, large_joins_are_shared_among_threads) {
    assert_evaluates("n(1..300). e(X,Y) :- n(X), n(Y), (X+Y) \\ 2 = 0."
                     "c(N) :- N = #count { X,Z : e(X,Y), e(Y,Z), Y < 5 }.",
                     "c", "c(45000)");
}

Test(join, recursion_may_scan_its_own_facts) {
    assert_evaluates("t(X,X+1) :- X = 1..60. t(X,Z) :- t(X,Y), t(Y,Z)."
                     "c(N) :- N = #count { X,Y : t(X,Y) }.",
                     "c", "c(1830)");
}

Test(join, the_smaller_table_drives_whatever_the_body_order) {
    const char *bodies[] = {"big(X,Y), few(X)", "few(X), big(X,Y)"};
    for (size_t i = 0; i < G_N_ELEMENTS(bodies); i++) {
        char *text = g_strdup_printf("big(X,X) :- X = 1..5000. few(1..3). f(X) = X :- big(X,_)."
                                     "p(f(X)) :- few(X). q(Y) :- %s, Y = X.",
                                     bodies[i]);
        Evaluated evaluated = evaluated_new(text, 1);
        cr_assert_not_null(strstr(strstr(evaluated.plans->str, "of q/1"), "scan few/1"));
        evaluated_free(&evaluated);
        g_free(text);
    }
}

Test(faults, overflow_names_its_operands) {
    assert_reports("n(4*10**19). p(X*X) :- n(X).", STATUS_DATA, "40000000000000000000");
    assert_reports("n(4*10**19). p :- n(X), not X*X > 0.", STATUS_DATA, "40000000000000000000");
    assert_reports("n(4*10**19). p(A,B) :- n(X), A = X*X, B = X*X*2.", STATUS_DATA,
                   "40000000000000000000");
}

Test(faults, the_rest_of_the_body_can_rule_an_overflow_out) {
    assert_evaluates("n(3). n(4*10**19). k(3,1..9). k(5,1..9). k(6,1..9)."
                     "p(Y) :- n(X), Y = X*X, k(X,Z), Z > 8.",
                     "p", "p(9)");
}

Test(faults, an_overflow_that_search_may_avoid_is_still_reported) {
    assert_reports("{ a }. f = 4*10**19 :- a. g = f*f. :- a, not g > 0.", STATUS_OK,
                   "no exact result");
}

Test(faults, so_is_one_in_a_comparison_of_undecided_values) {
    assert_reports("{ f = 1; f = 4*10**19 }. { g = 1; g = 4*10**19 }. :- not f*g > 0.", STATUS_OK,
                   "no exact result");
    assert_reports("{ f = 1; f = 2*10**29 }. { g = 1.5; g = 4000.25 }. :- not f*g > 0.", STATUS_OK,
                   "");
    assert_reports("{ f = 1; f = 4*10**32 }. { g = 1; g = 0.001 }. :- not @div(f,g,6) > 0.",
                   STATUS_OK, "no exact result");
    assert_reports("1 { f = 4*10**19; f = 5*10**19 }. 1 { g = 4*10**19; g = 5*10**19 }."
                   "large :- f*g > 0. :- not large.",
                   STATUS_OK, "no exact result");
    assert_reports("{ f = 1; f = 4.5 }. { g = 1; g = 2 }. :- not f & g > 0.", STATUS_OK,
                   "no exact result");
}

Test(faults, two_values_for_one_external_are_warned_of) {
    assert_reports("#external p(1..3). #external p(2). [true]", STATUS_OK, "two values");
    assert_reports("{ b }. #external a : b. [free] #external a. [true]", STATUS_OK, "two values");
    assert_reports("{ b }. p(1) :- b. #external p(1). [true] #external p(2).", STATUS_OK, "");
}

Test(faults, division_by_zero_warns_only_where_it_matters) {
    assert_reports("n(0..2). p(6/X) :- n(X).", STATUS_OK, "division by zero");
    assert_reports("n(0..2). k(1..2,1..9). p(6/X,Z) :- n(X), k(X,Z).", STATUS_OK, "");
}

Test(faults, a_sum_may_pass_the_limit_on_its_way) {
    const char *facts = "w(a,9*10**37). w(b,9*10**37). ";
    char *fits = g_strconcat(facts, "w(c,-9*10**37). s(S) :- S = #sum { V,K : w(K,V) }.", NULL);
    char *fails = g_strconcat(facts, "s(S) :- S = #sum { V,K : w(K,V) }.", NULL);
    assert_evaluates(fits, "s", "s(90000000000000000000000000000000000000)");
    assert_reports(fails, STATUS_DATA, "sum does not fit");
    g_free(fits);
    g_free(fails);
}
