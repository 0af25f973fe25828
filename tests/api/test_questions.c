/* Queries and explanations through the public API, and what a failed one leaves behind. */
#include <string.h>

#include "api/client.h"
#include "run/run.h"

static void append_rows(StratalTable *table, GString *out) {
    for (size_t row = 0; row < stratal_table_row_count(table); row++) {
        for (size_t column = 0; column < stratal_table_width(table); column++) {
            g_string_append_printf(out, "%s=%s ", stratal_table_column_name(table, column),
                                   stratal_table_text(table, row, column, NULL));
        }
        g_string_append_c(out, ';');
    }
}

/* A question starts with '?' for a query, '+' for why, '-' for why not; "!" is why inconsistent. */
static StratalStatus ask(StratalRun *run, const char *question, GString *out) {
    StratalTable *table = NULL;
    StratalExplanation *explanation = NULL;
    StratalStatus status = *question == '?' ? stratal_run_query(run, question + 1, &table)
                           : *question == '!'
                               ? stratal_run_why_inconsistent(run, 0, 0, &explanation)
                               : (*question == '+' ? stratal_run_why : stratal_run_why_not)(
                                     run, question + 1, 0, 0, &explanation);
    cr_assert_eq(table || explanation, status == STRATAL_OK);
    g_string_truncate(out, 0);
    if (table) {
        append_rows(table, out);
    } else if (explanation) {
        g_string_append(out, stratal_explanation_text(explanation, STRATAL_EXPLANATION_TREE));
    }
    stratal_table_free(table);
    stratal_explanation_free(explanation);
    return status;
}

static void expect(StratalRun *run, const char *question, const char *expected) {
    g_autoptr(GString) out = g_string_new(NULL);
    ASSERT_STATUS(run, ask(run, question, out), STRATAL_OK);
    cr_assert_str_eq(out->str, expected, "%s gave %s", question, out->str);
}

static void expect_failure(StratalRun *run, const char *question, StratalStatus status,
                           const char *words) {
    g_autoptr(GString) out = g_string_new(NULL);
    ASSERT_STATUS(run, ask(run, question, out), status);
    cr_assert(strstr(stratal_run_message(run), words), "%s", stratal_run_message(run));
}

static StratalRun *solved(const char *text) {
    StratalRun *run = client_run(text);
    ASSERT_STATUS(run, stratal_run_solve(run), STRATAL_OK);
    return run;
}

Test(questions, follow_the_current_answer_set) {
    StratalRun *run = solved("1 { f = 1..3 } 1.");
    for (bool found = true; found;) {
        g_autoptr(GString) atoms = g_string_new(NULL);
        ASSERT_STATUS(run, stratal_run_visit_atoms(run, client_append_atom, atoms), STRATAL_OK);
        g_autofree char *row = g_strdup_printf("V=%c ;", atoms->str[2]);
        expect(run, "?f = V", row);
        ASSERT_STATUS(run, stratal_run_next(run, &found), STRATAL_OK);
    }
    stratal_run_free(run);
}

Test(questions, a_failure_leaves_the_run_as_it_was) {
    StratalRun *run = client_run("p(1..3). {q}.");
    stratal_run_set_time_limit(run, 1);
    expect_failure(run, "?p(X)", STRATAL_BAD_PROGRAM, "no answer set yet");
    ASSERT_STATUS(run, stratal_run_check_query(run, "not p(X)"), STRATAL_BAD_PROGRAM);
    ASSERT_STATUS(run, stratal_run_check_literal(run, "p(_)"), STRATAL_OK);
    ASSERT_STATUS(run, stratal_run_solve(run), STRATAL_OK);
    for (int round = 0; round < 2; round++) {
        expect_failure(run, "?p(X), Y > X", STRATAL_BAD_PROGRAM, "unsafe variable `Y`");
        expect_failure(run, "?p(X), Y = X * 9 * 10**37", STRATAL_BAD_DATA, "<query>:1:");
        stratal_run_cancel(run);
        expect_failure(run, "+p(1)", STRATAL_LIMIT, "cancelled");
        expect(run, "?p(X), X > 1", "X=2 ;X=3 ;");
    }
    bool found = false;
    ASSERT_STATUS(run, stratal_run_next(run, &found), STRATAL_OK);
    cr_assert(found);
    expect_failure(run, "?X = 1..1000000, Y = 1..1000000, X * Y \\ 7 > 7", STRATAL_LIMIT,
                   "time limit");
    expect(run, "?p(1)", ";");
    stratal_run_free(run);
}

Test(questions, need_the_symbols) {
    StratalRun *run = client_run("p.");
    stratal_run_set_keep_symbols(run, false);
    ASSERT_STATUS(run, stratal_run_solve(run), STRATAL_OK);
    expect_failure(run, "?p", STRATAL_BAD_PROGRAM, "stratal_run_set_keep_symbols");
    expect_failure(run, "+p", STRATAL_BAD_PROGRAM, "stratal_run_set_keep_symbols");
    stratal_run_free(run);
}

Test(questions, answers_outlast_the_run) {
    StratalRun *run = solved("p(\"a long name\"). q(X) :- p(X).");
    StratalTable *table = NULL;
    StratalExplanation *explanation = NULL;
    ASSERT_STATUS(run, stratal_run_query(run, "q(Name)", &table), STRATAL_OK);
    ASSERT_STATUS(run, stratal_run_why_not(run, "q(_)", 0, 0, &explanation), STRATAL_OK);
    stratal_run_free(run);
    cr_assert_str_eq(stratal_table_column_name(table, 0), "Name");
    cr_assert_str_eq(stratal_table_text(table, 0, 0, NULL), "a long name");
    cr_assert(stratal_explanation_holds(explanation));
    cr_assert(strstr(stratal_explanation_text(explanation, STRATAL_EXPLANATION_JSON), "long name"));
    cr_assert_null(stratal_explanation_text(explanation, (StratalExplanationFormat)3));
    stratal_table_free(table);
    stratal_explanation_free(explanation);
}

Test(questions, memory_stays_flat) {
    StratalRun *run = solved("e(X,X\\7) :- X = 1..500. {c(X)} :- e(X,0). n(Y) = #count{X : e(X,Y)}"
                             ":- e(_,Y).");
    const char *const questions[] = {"?e(X,3), not c(X)", "+n(2)", "-c(8)", "?N = #sum{X : c(X)}",
                                     "?oops("};
    g_autoptr(GString) out = g_string_new(NULL);
    size_t warm = 0;
    for (size_t round = 0; round < 200; round++) {
        warm = round <= 5 ? memory_used(run->context->memory) : warm;
        cr_assert_eq(memory_used(run->context->memory), warm, "round %zu", round);
        for (size_t i = 0; i < G_N_ELEMENTS(questions); i++) {
            ASSERT_STATUS(run, ask(run, questions[i], out),
                          i + 1 < G_N_ELEMENTS(questions) ? STRATAL_OK : STRATAL_BAD_PROGRAM);
        }
    }
    stratal_run_free(run);
}

static StratalRun *finished(const char *text, StratalEnumMode mode) {
    StratalRun *run = client_run(text);
    g_autoptr(GString) out = g_string_new(NULL);
    stratal_run_set_threads(run, 2);
    stratal_run_set_enum_mode(run, mode);
    if (stratal_run_solve(run) == STRATAL_OK) {
        ASSERT_STATUS(run, ask(run, "?#true", out), STRATAL_OK);
    }
    return run;
}

static void free_without_leak(StratalRun *run, size_t number) {
    run_retain(run);
    stratal_run_free(run);
    g_clear_pointer(&run->context->store, store_free);
    cr_assert_eq(memory_used(run->context->memory), 0, "allocation %zu leaks", number);
    run_release(run);
}

/* After each refused allocation, asking again must give the right answer. */
static void fail_in_turn(const char *text, StratalEnumMode mode, const char *question) {
    g_autoptr(GString) whole = g_string_new(NULL);
    g_autoptr(GString) again = g_string_new(NULL);
    StratalRun *run = finished(text, mode);
    ASSERT_STATUS(run, ask(run, question, whole), STRATAL_OK);
    cr_assert_gt(whole->len, 0);
    stratal_run_free(run);
    size_t number = 1;
    for (bool was_refused = true; was_refused; number++) {
        run = finished(text, mode);
        memory_fail_at(run->context->memory, number);
        StratalStatus status = ask(run, question, again);
        was_refused = status != STRATAL_OK;
        if (was_refused) {
            cr_assert(status == STRATAL_LIMIT && strstr(stratal_run_message(run), "memory limit"),
                      "allocation %zu: %s", number, stratal_run_message(run));
            ASSERT_STATUS(run, ask(run, question, again), STRATAL_OK);
        }
        cr_assert_str_eq(again->str, whole->str, "allocation %zu: %s", number, again->str);
        free_without_leak(run, number);
    }
    cr_assert_gt(number, 10);
}

static const char CHOICES[] = "e(X,X*X\\9) :- X = 1..20. 1 { f(X) = 1..3 } 1 :- X = 1..3."
                              ":- f(X) <= f(X+1), X = 1..1. p(X) :+ e(X,0). :- not p(3).";

Test(questions, a_query_survives_any_refusal) {
    const char *query = "?e(X,Y), e(Z,Y), p(Z), N = #count{K : f(K) >= 2, K < 2}";
    fail_in_turn(CHOICES, STRATAL_ENUM_ANSWERS, query);
    fail_in_turn(CHOICES, STRATAL_ENUM_CAUTIOUS, query);
}

Test(questions, an_explanation_survives_any_refusal) {
    fail_in_turn(CHOICES, STRATAL_ENUM_ANSWERS, "+p(3)");
    fail_in_turn(CHOICES, STRATAL_ENUM_BRAVE, "-f(1) = 1");
}

Test(questions, listing_conflicts_survives_any_refusal) {
    fail_in_turn("1 { f(X) = 1..2 } 1 :- X = 1..3. :- f(X) = f(Y), X < Y.", 0, "!");
    fail_in_turn("p(1..3). f = X :- p(X). -p(2). {a}. :- a. :- not a.", 0, "!");
}
