#include "eval/evaluated.h"

Test(defaults, only_contested_keys_are_undecided) {
    const char *text = "d(a,1). d(b,1). d(b,2). d(c,1). d(c,2). f(c) = 3. d(e,1). { f(e) = 1 }."
                       "d(g,1). { f(g) = 2 }. f(K) = V :- d(K,V), not f(K) != V.";
    assert_bounds(text, "f", "f(a)=1 f(c)=3 f(e)=1", "f(b)=1 f(b)=2 f(g)=1 f(g)=2");
}

Test(defaults, feedback_is_decided_by_bounds) {
    assert_evaluates("f(a) = 1 :- not f(a) != 1. f(b) = 1 :- not f(b) != 1. f(b) = 2 :- f(a) = 1.",
                     "f", "f(a)=1 f(b)=2");
    assert_evaluates("up(b,a). up(c,b). up(d,c). r(a) = 1. r(c) = 5."
                     "r(X) = r(Y) :- up(X,Y), not r(X) != r(Y).",
                     "r", "r(a)=1 r(b)=1 r(c)=5 r(d)=5");
}

Test(alternation, decides_a_game_without_cycles) {
    assert_evaluates("move(a,b). move(b,c). move(c,d). win(X) :- move(X,Y), not win(Y).", "win",
                     "win(a) win(c)");
    assert_bounds("move(a,b). move(b,a). move(c,d). win(X) :- move(X,Y), not win(Y).", "win",
                  "win(c)", "win(a) win(b)");
}

Test(alternation, follows_a_recursive_aggregate_along_a_long_chain) {
    assert_evaluates("n(1..20000). attacks(X,X+1) :- n(X), n(X+1)."
                     "in(X) :- n(X), out(Y) : attacks(Y,X). out(X) :- attacks(Y,X), in(Y)."
                     "last(X) :- in(X), X > 19995.",
                     "last", "last(19997) last(19999)");
    assert_evaluates("a(1..3). a(Y) :- a(X), Y = X+1, Y <= 20000, 2 { a(Y-1;Y-2;Y-3) }."
                     "last(X) :- a(X), X > 19998.",
                     "last", "last(19999) last(20000)");
}

Test(steps, many_steps_do_not_multiply_candidates) {
    assert_evaluates("t(0..199). add(T) = T :- t(T), T \\ 2 = 1. b(0) = 0."
                     "b(T+1) = b(T) + add(T). b(T+1) = b(T) :- t(T), not b(T+1) != b(T)."
                     "last = b(200).",
                     "last", "last=10000");
}

Test(steps, may_fall_skip_and_sit_in_any_column) {
    assert_evaluates("t(4). t(2). f(6,x) = 1. f(2,x) = 7."
                     "f(T,K) = f(T+2,K) :- t(T), not f(T,K) != f(T+2,K).",
                     "f", "f(2,x)=7 f(4,x)=1 f(6,x)=1");
}

Test(steps, may_read_the_first_step) {
    assert_evaluates("t(0..69). on(T) :- t(T), T \\ 2 = 0. b(0) = 3."
                     "b(T+1) = 2*b(T) - b(0) :- on(T)."
                     "b(T+1) = b(T) :- t(T), not b(T+1) != b(T). last = b(70).",
                     "last", "last=3");
}

Test(steps, a_constant_step_that_is_not_earlier_falls_back) {
    assert_bounds("t(0..1). f(0) = 1. f(T+1) = f(T) :- t(T), not f(T+1) != f(T)."
                  "f(T) = 2 :- t(T), T = 1, not f(2) = 1.",
                  "f", "f(0)=1", "f(1)=1 f(1)=2 f(2)=1 f(2)=2");
}

Test(steps, pass_through_aggregates) {
    assert_evaluates("t(0..2). k(a;b). v(a,0) = 1. v(b,0) = 2."
                     "v(a,T+1) = #sum { v(K,T),K : k(K) } :- t(T)."
                     "v(K,T+1) = v(K,T) :- t(T), not v(K,T+1) != v(K,T). last = v(a,3).",
                     "last", "last=7");
}

Test(steps, an_aggregate_waits_for_its_rules_step) {
    assert_evaluates("t(0..79). f(0) = 1. g(0) = 0. f(T+1) = f(T) :- t(T), g(T) >= 0."
                     "g(T+1) = g(T) + 1 :- t(T), f(T+1) > 0, #sum { g(T) } < 4."
                     "g(T+1) = g(T) :- t(T), not g(T+1) != g(T). last = g(80).",
                     "last", "last=4");
}

Test(aggregates, empty_groups_have_neutral_values) {
    assert_evaluates("g(1..2). w(1,5). r(G,C,S,L,H) :- g(G), C = #count { V : w(G,V) },"
                     "S = #sum { V : w(G,V) }, L = #min { V : w(G,V) }, H = #max { V : w(G,V) }.",
                     "r", "r(1,1,5,5,5) r(2,0,0,#sup,#inf)");
}

Test(aggregates, equal_tuples_count_once) {
    assert_evaluates("w(a,5). w(b,5). w(c,0.25). s(S) :- S = #sum { V : w(_,V) }.", "s", "s(5.25)");
    assert_evaluates("p(1..3). q(2..4). c(N) :- N = #count { X : p(X); X : q(X); X,X : q(X) }.",
                     "c", "c(7)");
}

Test(aggregates, groups_may_come_from_the_recursion) {
    assert_evaluates("e(1,2). e(1,3). e(2,4). e(3,5). e(3,6). r(1)."
                     "r(Y) :- r(X), e(X,Y), #count { Z : e(X,Z) } > 1.",
                     "r", "r(1) r(2) r(3) r(5) r(6)");
}

Test(aggregates, monotone_recursion_needs_no_search) {
    assert_evaluates("owns(a,b,60). owns(a,c,20). owns(b,c,40). owns(c,d,50). co(a;b;c;d)."
                     "controls(X,Y) :- co(X), co(Y), X != Y,"
                     "  #sum { S,X : owns(X,Y,S); S,Z : controls(X,Z), owns(Z,Y,S) } > 50.",
                     "controls", "controls(a,b) controls(a,c)");
}

Test(aggregates, undecided_elements_give_each_possible_total) {
    assert_bounds("{ a; b }. c. s(S) :- S = #sum { 2 : a; -5 : b; 10 : c }.", "s", "",
                  "s(5) s(7) s(10) s(12)");
    assert_bounds("{ a; b }. p(1) :- #count { 1 : a; 2 : b } <= 2. p(2) :- #max { 1 : a } > 1.",
                  "p", "p(1)", "");
}
