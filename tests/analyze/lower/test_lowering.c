#include <string.h>

#include "parse/program_limits.h"
#include "support/compiled.h"

#define FUNCTIONS "#function f/1, g/1. "

Test(lowering, equal_reads_and_terms_are_shared) {
    expect_lowered(FUNCTIONS "p(X) :- f(X) > 1, f(X) < 9, not q(f(X)).",
                   "p(X) :- f(X) = _1, _1 > 1, _1 < 9, not q(_1).");
    expect_lowered(FUNCTIONS "p(f(X)) :- V = f(X), g(X) = 3.", "p(V) :- f(X) = V, g(X) = 3.");
    expect_lowered(FUNCTIONS "a :- f(X) = g(Y).", "a :- f(X) = _1, g(Y) = _3, _1 = _3.");
    expect_lowered("p(X+1) :- q(X+1), not r(X+1).", "p(_0) :- _0 = X+1, q(_0), not r(_0).");
}

Test(lowering, only_what_reads_a_function_is_tried) {
    expect_lowered(
        FUNCTIONS "a :- p(X), not q(f(g(X))+1/X).",
        "a :- p(X), try g(X) = _1, try f(_1) = _2, _3 = 1/X, try _4 = _2+_3, not q(_4).");
    expect_lowered("a :- p(X), not X < 1, not not X < 5.", "a :- p(X), X >= 1, X < 5.");
    expect_lowered(FUNCTIONS "a :- p(X), not f(X) = _.", "a :- p(X), try f(X) = _1, not _1 = _1.");
}

Test(lowering, failing_operations_are_left_to_run_time) {
    expect_lowered("p(1/0). q(99999999999999999999999999999999999999+1).",
                   "p(_0) :- _0 = 1/0.\nq(_0) :- _0 = 99999999999999999999999999999999999999+1.");
}

static RuleKind last_kind(const char *text) {
    g_auto(Compiled) compiled = test_compile(text);
    cr_assert_not_null(compiled.program, "%s", compiled.messages);
    return compiled.program->rules.items[compiled.program->rules.count - 1].kind;
}

Test(lowering, a_default_restates_its_head) {
    expect_lowered("f(T+1) = f(T) :- p(T), not f(T) != f(T+1).",
                   "default f(_0) = _1 :- p(T), _0 = T+1, f(T) = _1.");
    cr_expect_eq(last_kind(FUNCTIONS "f(1) = V :- V = g(1)+1, not f(1) != g(1)+1."), RULE_DEFAULT);
    cr_expect_eq(last_kind("f(1) = 2 :- not f(1) != 3."), RULE_STRICT);
    cr_expect_eq(last_kind("f(1) = 2 :- not f(2) != 2."), RULE_STRICT);
    cr_expect_eq(last_kind("f(1) = 2 :- not f(1) = 2."), RULE_STRICT);
    cr_expect_eq(last_kind("f(1) = 1..2 :- not f(1) != 1..2."), RULE_STRICT);
    expect_lowered("{ f = 1 } :- not f != 1.", "{ f = 1 } :- try f = _0, not _0 != 1.");
}

Test(lowering, bounds_give_a_range_when_nothing_else_binds) {
    expect_lowered("p(K) :- K > 0, K < 3.", "p(K) :- K > 0, K < 3, K = 0..3.");
    expect_lowered("p(K) :- K >= 1, K <= N, q(N).",
                   "p(K) :- K >= 1, K <= N, q(N), _2 = @floor(N), K = 1.._2.");
    expect_lowered("p(K) :- K > 0, K < 3, q(K).", "p(K) :- K > 0, K < 3, q(K).");
    expect_messages("p(K) :- K >= 1, K <= max_w.", STATUS_PROGRAM, "unsafe variable `K`");
    expect_messages("p(K) :- K >= 1.", STATUS_PROGRAM, "unsafe variable `K`");
}

Test(lowering, domains_join_the_nearest_scope) {
    expect_lowered("#domain d(X). p(X) :- not q(X).", "p(X) :- not q(X), d(X).");
    expect_lowered("#domain d(X). { p(X) }.", "{ p(X) } :- d(X).");
    expect_lowered("#domain e(X,Y). #domain d(Y). p(X).", "p(X) :- e(X,Y), d(Y).");
}

Test(lowering, local_variables_are_renamed_apart) {
    expect_lowered("{ p(X) : d(X) } :- #count { X : d(X) } > 1.",
                   "#groups2.\n{ p(X) } :- #count4 > 1, d(X).\n#elements3(X) :- #groups2, d(X).");
}

Test(lowering, groups_take_only_what_they_need) {
    expect_lowered("p(X*9) :- d(X), not q(X), N = #count { 1 }, #sum { X; 1,2 } > N.",
                   "#groups3.\n"
                   "#groups6(X) :- d(X).\n"
                   "p(_0) :- d(X), not q(X), #count5 = N, #sum8(X) > N, _0 = X*9.\n"
                   "#elements4(1) :- #groups3.\n"
                   "#elements7(X,X,#none) :- #groups6(X).\n"
                   "#elements7(X,1,2) :- #groups6(X).");
}

Test(lowering, aggregates_wait_for_a_limited_number_of_others) {
    g_autoptr(GString) text = g_string_new("p :- X0 = 1");
    for (int i = 0; i <= MAX_AGGREGATE_CHAIN; i++) {
        g_string_append_printf(text, ", X%d = #count { X%d }", i + 1, i);
    }
    g_string_append(text, ".");
    expect_messages(text->str, STATUS_OK, "");
    g_string_truncate(text, text->len - 1);
    g_string_append_printf(text, ", #count { X%d } > 0.", MAX_AGGREGATE_CHAIN + 1);
    expect_messages(text->str, STATUS_LIMIT, "waits for");
}

Test(lowering, instances_of_cr_rules_have_their_named_variables) {
    expect_lowered(FUNCTIONS "p(X) :+ q(X,Y,_), r(1..2), f(X) > 0.",
                   "p(X) :+ q(X,Y,_2), r(_3), f(X) = _4, _4 > 0, _3 = 1..2. [Y,_3]");
    g_auto(Compiled) compiled = test_compile("r: p(1;2) :+ .");
    const Program *program = compiled.program;
    cr_assert_eq(program->rules.count, 2);
    cr_expect_neq(program->rules.items[0].origin, program->rules.items[1].origin);
    cr_expect_str_eq(program->symbols.items[program->preference].name, "prefer");
}

Test(lowering, complements_need_both_sides) {
    expect_lowered("p(1). -p(2). -q. a :- q.", "p(1).\n-p(2).\n-q.\na :- q.\n:- p(_0), -p(_0).");
}

Test(lowering, constants_have_ranks) {
    expect_lowered("#const a = b+1. #const b = 1. #const b = 2. [override] p(a). a.", "p(3).\na.");
    expect_messages("#const a = 1. #const a = 1.", STATUS_PROGRAM, "already");
    expect_messages("#const a = f(b). #const b = a.", STATUS_PROGRAM, "through itself");
}

Test(lowering, nherb_functions_are_read_only_under_their_connectives) {
    expect_lowered("#nherb f(X). p(f(a)). f(a) #= k(1). f(b) #= _v :- f(a) #= _v.",
                   "p(f(a)).\nf(a)=k(1).\nf(b) = _v :- f(a) = _v.");
    expect_lowered("#nherb. a :- k(1) #< m(g(2)), c #!= d.",
                   "a :- k(1) = _0, m(g(2)) = _1, _0 < _1, c = _2, _2 != d.");
}

static void expect_shown(const char *directives, const char *expected) {
    g_autofree char *text =
        g_strconcat("#nherb n/0. p(1). -p(2). f = 1. n #= 1. ", directives, NULL);
    g_auto(Compiled) compiled = test_compile(text);
    cr_assert_not_null(compiled.program, "%s", compiled.messages);
    g_autoptr(GString) shown = g_string_new("");
    for (SymbolId symbol = 0; symbol < compiled.program->symbols.count; symbol++) {
        if (compiled.program->symbols.items[symbol].is_shown) {
            program_print_symbol(compiled.program, symbol, shown);
            g_string_append(shown, " ");
        }
    }
    cr_expect_str_eq(g_strchomp(shown->str), expected, "%s showed %s", directives, shown->str);
}

Test(lowering, directives_decide_what_is_shown) {
    expect_shown("", "n/0 f/0 p/1 -p/1");
    expect_shown("#show.", "");
    expect_shown("#show f/0. #show -p/1.", "f/0 -p/1");
    expect_shown("#show 1.", "n/0 f/0 p/1 -p/1 #show4/1");
    expect_shown("#output p(x) to t.", "");
    expect_shown("#hide #nherb.", "f/0 p/1 -p/1");
    expect_shown("#hide. #show p(X). #show #nherb n/0.", "n/0 p/1");
    expect_shown("#hide p/1.", "n/0 f/0 -p/1");
}

Test(lowering, tables_keep_their_columns) {
    g_auto(Compiled) compiled = test_compile("#input f(ID, \"a b\":date) = v:decimal if ok from t. "
                                             "#output f(x, y) = z:decimal(2) to \"u v\".");
    const TableLink *input = compiled.program->inputs.items;
    const TableLink *output = compiled.program->outputs.items;
    cr_expect_eq(input->symbol, output->symbol);
    cr_expect(input->columns[0].type == COLUMN_STRING && input->columns[1].type == COLUMN_DATE);
    cr_expect(input->columns[2].type == COLUMN_DECIMAL && input->columns[2].places == -1);
    cr_expect_str_eq(input->columns[1].name, "a b");
    cr_expect_eq(input->condition->type, COLUMN_BOOL);
    cr_expect(output->columns[0].type == COLUMN_ANY && output->columns[2].places == 2);
    cr_expect_str_eq(output->table, "u v");
}

Test(lowering, every_allocation_may_fail) {
    static const char TEXT[] =
        "#input n(id) = v:decimal from t. #const k = 2. #domain d(X). d(1..k). e(a,\"b\",g(k)).\n"
        "1 { p(X); f(X) = (1;2) } 1. q(X,1..2) : d(Y); -p(X) :- not e(_,X,_), r(Z) : d(Z).\n"
        "s = #sum { n(I),I : n(I) > 0 }. c(X): r(X) :+ 0 < K < 3. :~ p(X). [X] #project p/1.";
    ProgramText part = {"test.lp", TEXT, strlen(TEXT)};
    CompileOptions options = {.texts = &part, .text_count = 1};
    for (Status status = STATUS_LIMIT; status != STATUS_OK;) {
        options.fail_at++;
        g_auto(Compiled) compiled = test_compile_with(options, false);
        status = compiled.status;
        cr_assert(status == STATUS_OK ||
                      (status == STATUS_LIMIT && strstr(compiled.messages, "memory")),
                  "%s", compiled.messages);
    }
    cr_expect_gt(options.fail_at, 20);
}
