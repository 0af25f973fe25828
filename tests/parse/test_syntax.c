#include <string.h>

#include "parse/program_limits.h"
#include "support/compiled.h"

/* The expected values are those that clingo prints. */
Test(syntax, operators_group_as_in_clingo) {
    expect_lowered("p(-2**2, 2**3**2, ~1+1, 1?2^3&4, 7-2-1, 2+3*4\\5, |1-4|, - -3).",
                   "p(4,512,-1,3,4,4,3,3).");
    expect_lowered("p(1..2+1).", "p(_0) :- _0 = 1..3.");
}

Test(syntax, terms_take_every_form) {
    expect_lowered("p(0x1f,0o7,0b11,a',_a,\"a\\n\\\\\\\"\",#inf,#supremum).",
                   "p(31,7,3,a',_a,\"a\\n\\\\\\\"\",#inf,#sup).");
    expect_lowered("p((),(,),(1),(1,),(1,2,),f(),-f(1)).", "p((),(),1,(1,),(1,2),f,-f(1)).");
    expect_lowered("p(1,2;3). p((4,;5)). p(|6;-7|).",
                   "p(1,2).\np(3).\np((4,)).\np(5).\np(6).\np(7).");
}

Test(syntax, numbers_are_exact_or_refused) {
    expect_lowered("p((-9223372036854775808), 9223372036854775807, 12.50, 2.0, -0.001).",
                   "p(-9223372036854775808,9223372036854775807,12.5,2,-0.001).");
    expect_lowered("p(0.123456789012345678000).", "p(0.123456789012345678).");
    expect_messages("p(100000000000000000000000000000000000000).", STATUS_PROGRAM, "1:3|38 digits");
    expect_messages("p(0x100000000000000000000000000000000).", STATUS_PROGRAM, "38 digits");
    expect_messages("p(1.22222222222222222222222222222222222222).", STATUS_PROGRAM, "38 digits");
    expect_messages("p(007).", STATUS_PROGRAM, "cannot start with 0");
}

Test(syntax, strings_are_composed_like_table_cells) {
    expect_lowered("p(\"e\xcc\x81\"). q(\"\xc3\xa9\").", "q(\"\xc3\xa9\").\np(\"\xc3\xa9\").");
    expect_messages("p(\"\xe9\").", STATUS_PROGRAM, "UTF-8");
    expect_messages("p(\"\xc3\").", STATUS_PROGRAM, "UTF-8");
    expect_messages("p(\"a\\d\").", STATUS_PROGRAM, "backslash");
    expect_messages("p(\"a).\nq.", STATUS_PROGRAM, "does not end");
}

Test(syntax, comments_and_marks_are_skipped) {
    expect_lowered("\xef\xbb\xbf#!/usr/bin/env stratal\r\na. % b.\r%* c. %* d. *% e. *% f.",
                   "a.\nf.");
    expect_messages("a. %* b.", STATUS_PROGRAM, "1:4|never ends");
}

Test(syntax, plus_minus_is_an_arrow_only_after_a_head) {
    expect_lowered("a +- b. -c +-. f = 1+2 +- b. b.", "b.\na :+ b.\n-c :+.\nf = 3 :+ b.");
    expect_lowered("p(2+-1). a :- 1 = 2+-1. f = 2+-1 :- a.", "p(1).\na.\nf = 1 :- a.");
    expect_lowered("#const n=1. n+-1 { a }. f = |1+-2|. #const m=3+-1. g = m.",
                   "f=1.\ng=2.\n{ a }.");
    expect_lowered("r(X): f(X) = 1 +- q(X). q(1).", "q(1).\n_1: f(X) = 1 :+ q(X), _1 = r(X).");
}

Test(syntax, several_errors_come_in_one_run) {
    g_auto(Compiled) compiled = test_compile("p(1.\nq :- p(1)\nr(2).\n:~ a. [1,]\ns :- ,.\nt.");
    cr_expect_eq(compiled.status, STATUS_PROGRAM);
    cr_expect_eq(compiled.message_count, 4, "%s", compiled.messages);
    for (const char *const *place = (const char *[]){":1:4:", ":2:10:", ":4:10:", ":5:6:", NULL};
         *place != NULL; place++) {
        cr_expect_not_null(strstr(compiled.messages, *place), "%s", compiled.messages);
    }
}

Test(syntax, columns_count_characters) {
    expect_messages("p(\"\xc3\xa9\xc3\xa9\"). q(,).", STATUS_PROGRAM, "test.lp:1:12:");
}

Test(syntax, unsupported_constructs_are_named) {
    expect_messages("#script (python)\nimport x.y\n#end.\np(.", STATUS_PROGRAM, "#script|4:3");
    expect_messages("#theory t { }.", STATUS_PROGRAM, "#theory");
    expect_messages("a :- &sum { x } > 1.", STATUS_PROGRAM, "theory atoms");
    expect_messages("#edge (a,b).", STATUS_PROGRAM, "#edge");
    expect_messages("#program step(t).", STATUS_PROGRAM, "multi-shot");
    expect_messages("#include <incmode>.", STATUS_PROGRAM, "multi-shot");
    expect_messages("p(@rond(1,2)).", STATUS_PROGRAM, "external functions|@round");
    expect_messages("$x $< 3.", STATUS_PROGRAM, "constraint terms");
    expect_messages("sorts #s = {a}.", STATUS_PROGRAM, "SPARC");
    expect_messages("#fuction f/1.", STATUS_PROGRAM, "#function");
    expect_messages("#program base. a.", STATUS_OK, "");
}

Test(syntax, misplaced_things_are_explained) {
    expect_messages("p(@round(1)).", STATUS_PROGRAM, "takes 2 or 3 arguments");
    expect_messages("Person(a).", STATUS_PROGRAM, "lower-case");
    expect_messages("a :- 1 { b : 1 { c } }.", STATUS_PROGRAM, "aggregate cannot stand here");
    expect_messages("#sum { 1 } > 0.", STATUS_PROGRAM, "terms : atom");
    expect_messages("#input p(a:float) from t.", STATUS_PROGRAM, "a type");
    expect_messages("#input p(a) from t.csv.", STATUS_PROGRAM, "without `.csv`");
    expect_messages("#const n = X.", STATUS_PROGRAM, "no variable");
}

static void expect_limit(const char *before, const char *repeated, unsigned count,
                         const char *after, const char *closer, const char *words) {
    g_autoptr(GString) text = g_string_new(before);
    for (unsigned i = 0; i < count; i++) {
        g_string_append(text, repeated);
    }
    g_string_append(text, after);
    for (unsigned i = 0; i < count; i++) {
        g_string_append(text, closer);
    }
    g_string_append(text, ". q(1).");
    expect_messages(text->str, *words == '\0' ? STATUS_OK : STATUS_LIMIT, words);
}

Test(syntax, limits_give_their_status) {
    enum { FAR = 100000 };
    expect_limit("", "p(", MAX_NESTING, "1", ")", "");
    expect_limit("", "p(", FAR, "1", ")", "nesting");
    expect_limit("f = ", "(", FAR, "1", ")", "nesting");
    expect_limit("f = ", "-", FAR, "1", "", "nesting");
    expect_limit("f = ", "1+", FAR, "1", "", "nesting");
    expect_limit("f = ", "1**", FAR, "1", "", "nesting");
    expect_limit(":- ", "{ a : ", FAR, "a", "}", "nesting");
    expect_limit("p(", "1,", MAX_ARITY - 1, "1)", "", "");
    expect_limit("p(", "1,", MAX_ARITY, "1)", "", "arguments");
    expect_limit("p :- ", "q(1),", MAX_RULE_LENGTH - 1, "q(1)", "", "");
    expect_limit("p :- ", "q(1),", MAX_RULE_LENGTH, "q(1)", "", "literals");
    expect_limit("p(", "(1;2),", 40, "1)", "", "pools");
    expect_limit("p :- ", "not 1<2<3,", 40, "q(1)", "", "pools");
    expect_messages("#function f/99999999999999999999.", STATUS_LIMIT, "arguments");
}
