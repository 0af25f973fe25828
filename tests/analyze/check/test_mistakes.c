#include <string.h>

#include "support/compiled.h"

#define AGES "age(ann) = 9. max_span(ann) = 92. #const limit = 3. "
#define PEOPLE "#input born(id) = birthYear from t. #input died(id:int, year:int) from u. "

Test(mistakes, unsafe_variables_are_named) {
    expect_messages("q(1). p(X,Y) :- not q(X).", STATUS_PROGRAM, "`X`|`Y`|1:9");
    expect_messages("q(1). p(X) :- q(X*X).", STATUS_PROGRAM, "`X`");
    expect_messages("q(1). p(X) :- q(0*X).", STATUS_PROGRAM, "`X`");
    expect_messages("q(1). p(_) :- q(_).", STATUS_PROGRAM, "`_`");
    expect_messages("q(1,1). p(X) :- X = #count { Z : q(Z,X) }.", STATUS_PROGRAM, "`X`");
    expect_messages("a :- #count { Z : Z > 1 } > 0.", STATUS_PROGRAM, "`Z`|condition");
    expect_messages("q(1). p(X) :- q(2*X+1). p(X) :- q(f(X,X*X)). p(X) :- q(-X).", STATUS_OK, "");
    expect_messages(AGES "p(P) :- age(P) > 1. old(P) = age(P).", STATUS_OK, "");
}

Test(mistakes, an_unsafe_external_is_an_error_only_if_it_can_derive) {
    expect_messages("#external p(X).", STATUS_OK, "");
    expect_messages("#external a. [true] #external p(X).", STATUS_OK, "");
    expect_messages("#external a : p(1). [true] #external p(X).", STATUS_OK, "`X`|left out|1:40");
    expect_messages("#external p(_). [release] #external p(1). [free]", STATUS_OK, "`_`|left out");
    expect_messages("#external a : p. [free] #external p : #count { Z : Z > 1 } > 0.", STATUS_OK,
                    "`Z`|left out");
    expect_messages("#external p(X). [true]", STATUS_PROGRAM, "`X`");
    expect_messages("#external a. [true] #external p(X). q(Y).", STATUS_PROGRAM, "`Y`");
}

Test(mistakes, a_false_external_that_nothing_depends_on_is_not_computed) {
    expect_messages("#external a. [true] n(1.5). #external p(X/2) : n(X).", STATUS_OK, "");
    expect_messages("#external a. [true] #external p(1.5). q(X/2) :- p(X).", STATUS_OK, "");
    expect_messages("#external a : p(0). [true] n(1.5). #external p(X/2) : n(X).", STATUS_PROGRAM,
                    "whole numbers");
}

Test(mistakes, a_misspelt_function_is_an_error) {
    expect_messages(AGES "p(X) :- agee(ann) = X.", STATUS_PROGRAM, "agee/1|`age/1`|#function");
    expect_messages(AGES "p(P) :- age(P) >= max_spn(P).", STATUS_PROGRAM, "`max_span/1`");
    expect_messages(AGES "p(P) :- age(P) + age(P,1) > 0.", STATUS_PROGRAM, "age/2|`age/1`");
    expect_messages(AGES "p(2 * limt).", STATUS_PROGRAM, "limt/0|`limit`");
    expect_messages(AGES "p(1..limt).", STATUS_PROGRAM, "`limit`");
    expect_messages(AGES "p(@round(-limt,0)).", STATUS_PROGRAM, "`limit`");
    expect_messages(AGES "t = #sum { aeg(P),P : age(P) > 0 }.", STATUS_PROGRAM, "`age/1`");
    expect_messages(AGES "{ a; b } limt.", STATUS_PROGRAM, "`limit`");
    expect_messages(AGES "p(X) :- X = t(1), (X,1) < (X,2), X != u. p(-v).", STATUS_OK, "");
}

Test(mistakes, other_systems_programs_are_only_warned_of) {
    expect_messages("p(1..n).", STATUS_OK, "warning|n/0");
    expect_messages("p(X) :- f(1) = X.", STATUS_OK, "warning|f/1");
    expect_messages("#nherb f/1. p :- f(1) > 2.", STATUS_OK, "warning|#nherb");
    expect_messages("p(1..n). q :+ .", STATUS_PROGRAM, "n/0");
    expect_messages("p(1..n). q(1.5).", STATUS_PROGRAM, "n/0");
    const char *text = "p(1..n).";
    ProgramText part = {"test.lp", text, strlen(text)};
    g_auto(Compiled) strict = test_compile_with((CompileOptions){&part, 1}, true);
    cr_expect_eq(strict.status, STATUS_PROGRAM);
}

Test(mistakes, a_term_that_nothing_builds_is_warned_of) {
    expect_messages(AGES "p(P) :- age(P) != max_spn(P).", STATUS_OK, "warning|`max_span/1`");
    expect_messages(AGES "p(P) :- age(P) > limt.", STATUS_OK, "warning|`limit`");
    expect_messages(AGES "p(P) :- age(P) = unknown(P).", STATUS_OK, "warning|unknown/1");
    expect_messages(AGES "age(bo) = about(3). p(P) :- age(P) = about(_).", STATUS_OK, "");
    expect_messages(AGES "q(about(X)) :- X = 1. p(P) :- age(P) = about(1).", STATUS_OK, "");
}

Test(mistakes, an_atom_that_nothing_gives_is_warned_of) {
    expect_messages("resident(a). p(X) :- residnet(X).", STATUS_OK, "residnet/1|`resident/1`");
    expect_messages("q(a,b). p :- not q(a).", STATUS_OK, "q/1|`q/2`");
    expect_messages("bill(a). #show bil/1.", STATUS_OK, "`bill/1`");
    expect_messages("bill(a). #output bil(id) to t.", STATUS_OK, "`bill/1`");
    expect_messages("#defined q/1. #external r. #input s(x) from t. p :- q(1), r, s(_).", STATUS_OK,
                    "");
}

Test(mistakes, older_dialects_are_warned_where_they_mean_something_else) {
#define OLD "d(1). p(1). q. #hide. "
    expect_messages(OLD "a :- p(X) : d(X), q.", STATUS_OK, "warning|continues the condition");
    expect_messages(OLD "{ p(X) : d(X), q }.", STATUS_OK, "warning|continues the condition");
    expect_messages(OLD "e(1,2;3).", STATUS_OK, "warning|lists of arguments");
    expect_messages(OLD "a :- 1 #count { p(X) : d(X) }.", STATUS_OK, "warning|counts terms");
    expect_messages(OLD "1 { a, b, p(X) : d(X) : q } 1. e(1,(2;3)). :- #count { X : d(X), q } > 1.",
                    STATUS_OK, "");
    expect_messages("d(1). q. e(1,2;3). { p(X) : d(X), q }.", STATUS_OK, "");
    expect_messages("r: a +- . s: b +- . prefer2(r,s).", STATUS_OK, "warning|prefer2");
}

Test(mistakes, a_symbol_has_one_role) {
    expect_messages("f(a) = 1. f(b).", STATUS_PROGRAM, "f/1 is a function");
    expect_messages("f(a) = 1. p :- -f(b).", STATUS_PROGRAM, "f/1 is a function");
    expect_messages("#const n = 1. n = 2.", STATUS_PROGRAM, "constant");
    expect_messages("f(a) = 1. f(a,b). #const n = 1. n = #count { 1 : a }.", STATUS_OK, "");
    expect_messages("f(a) = 1. #output f(x) to t.", STATUS_PROGRAM, "= column");
    expect_messages("p(a). #output p(x) = y to t.", STATUS_PROGRAM, "no function");
    expect_messages("p(a). #output p(x) to t. #output p(x) to t.", STATUS_PROGRAM,
                    "another #output");
}

Test(mistakes, a_rule_for_its_own_domain_is_warned_of) {
    expect_messages("#domain p(X). q(1). p(X) :- q(X).", STATUS_OK, "#domain");
    expect_messages("#domain p(X). q(1). p(Y) :- q(Y).", STATUS_OK, "");
}

Test(mistakes, decimals_may_not_reach_whole_number_division) {
    expect_messages("p(125.00 / 12).", STATUS_PROGRAM, "@div");
    expect_messages("#const r = 2.0. p(X \\ r) :- X = 1..3.", STATUS_PROGRAM, "@div");
    expect_messages("r(Z/2) :- q(Z). q(Y) :- p(X), Y = -X*2. p(1). p(2.0).", STATUS_PROGRAM,
                    "@div");
    expect_messages("#input f(k) = v:decimal from t. s = #sum { f(K),K : f(K) > 0 }. h = s/2.",
                    STATUS_PROGRAM, "@div");
    expect_messages("f = 3. g = @div(f,3,2). a :- not g/2 > 1.", STATUS_PROGRAM, "@div");
    expect_messages("p(1.5). q(X/2) :- p(X+1).", STATUS_PROGRAM, "@div");
    expect_messages("f = 2.5. g = @floor(f)/2 + @round(f,0)/2 + @div(f,2,0)/2.", STATUS_OK, "");
    expect_messages("p(1,2.5). q(X/2) :- p(X,Y), X < Y. n = #count { Y : p(_,Y) }. h = n/2.",
                    STATUS_OK, "");
}

Test(mistakes, string_columns_are_no_numbers) {
    expect_messages(PEOPLE "age(P) = 2026 - born(P).", STATUS_PROGRAM, "birthYear:int");
    expect_messages(PEOPLE "p(P) :- born(P) > 1980.", STATUS_PROGRAM, "birthYear:int");
    expect_messages(PEOPLE "p(P) :- born(P) = 1980.", STATUS_PROGRAM, "birthYear:int");
    expect_messages(PEOPLE "p(P) :- born(P) = _, not died(P,1).", STATUS_PROGRAM, "id:int");
    expect_messages(PEOPLE "p(Y) :- died(P,Y), born(P) = _.", STATUS_PROGRAM, "id:int");
    expect_messages(PEOPLE "y(Y) :- born(_) = Y. p :- y(Y), died(_,Y).", STATUS_PROGRAM,
                    "birthYear:int");
    expect_messages(PEOPLE "t = #sum { born(P),P }.", STATUS_PROGRAM, "birthYear:int");
    expect_messages(PEOPLE "born(\"x\") = 1. p(P) :- born(P) > 1.", STATUS_PROGRAM,
                    "birthYear:int");
    expect_messages("#input d(\"Due on\":date) from t. p(D+1) :- d(D).", STATUS_PROGRAM,
                    "\"Due on\"|@add_days");
    expect_messages(PEOPLE "p(P) :- born(P) = unknown.", STATUS_OK, "warning|double quotes");
    expect_messages(PEOPLE "p(P) :- born(P) > \"1980\", @number(born(P)) > @length(P).", STATUS_OK,
                    "");
}
