#include <glib/gstdio.h>
#include <pthread.h>
#include <string.h>

#include "api/client.h"

static const char *const fees = "#input fee(id) = amount:decimal from fees."
                                "#output due(id) = total to due."
                                "#const rate = 2. due(P) = fee(P) * rate. #show due/1.";

static void add_fee(StratalRun *run, const char *id, const char *amount) {
    const char *columns[] = {"Amount", "id"};
    ASSERT_STATUS(run,
                  stratal_run_add_rows(run, "fees", columns, 2, (const char *[]){amount, id}, 1),
                  STRATAL_OK);
}

Test(run, rows_go_in_and_a_table_outlasts_its_run) {
    StratalRun *run = client_run(fees);
    add_fee(run, "bo", "1.25");
    add_fee(run, "cy", NULL);
    add_fee(run, "ann", "4");
    StratalTable *table = NULL;
    ASSERT_STATUS(run, stratal_run_solve(run), STRATAL_OK);
    ASSERT_STATUS(run, stratal_run_table(run, "due", &table), STRATAL_OK);
    stratal_run_free(run);
    cr_assert(stratal_table_row_count(table) == 2 && stratal_table_width(table) == 2);
    cr_assert_str_eq(stratal_table_column_name(table, 1), "total");
    cr_assert_str_eq(stratal_table_text(table, 0, 0, NULL), "ann");
    cr_assert_str_eq(stratal_table_text(table, 1, 1, NULL), "2.5");
    cr_assert_eq(stratal_table_kind(table, 0, 0), STRATAL_KIND_STRING);
    cr_assert_eq(stratal_table_kind(table, 0, 1), STRATAL_KIND_INTEGER);
    cr_assert_eq(stratal_table_kind(table, 1, 1), STRATAL_KIND_DECIMAL);
    cr_assert_eq(stratal_table_kind(table, 2, 0), STRATAL_KIND_NONE);
    cr_assert_null(stratal_table_text(table, 0, 2, NULL));
    int64_t mantissa = 0;
    unsigned scale = 0;
    cr_assert(stratal_table_number(table, 1, 1, &mantissa, &scale) && mantissa == 25 && scale == 1);
    cr_assert_not(stratal_table_number(table, 0, 0, &mantissa, &scale));
    stratal_table_free(table);
}

Test(run, an_empty_cell_has_a_kind_of_its_own) {
    StratalRun *run = client_run("r(1;2). f(2) = 5. #output r(k) with f to o order by f.");
    client_expect_atoms(run, "");
    StratalTable *table = NULL;
    ASSERT_STATUS(run, stratal_run_table(run, "o", &table), STRATAL_OK);
    cr_assert_eq(stratal_table_kind(table, 0, 1), STRATAL_KIND_INTEGER);
    cr_assert_eq(stratal_table_kind(table, 1, 1), STRATAL_KIND_EMPTY);
    cr_assert_eq(stratal_table_kind(table, 2, 1), STRATAL_KIND_NONE);
    cr_assert_null(stratal_table_text(table, 1, 1, NULL));
    stratal_table_free(table);
    stratal_run_free(run);
}

Test(run, hidden_symbols_can_be_read_if_they_are_kept) {
    for (int keep = 0; keep < 2; keep++) {
        StratalRun *run = client_run("-p(f(1)). q :- -p(_). #show q/0.");
        stratal_run_set_keep_symbols(run, keep);
        client_expect_atoms(run, "q ");
        StratalTable *table = NULL;
        ASSERT_STATUS(run, stratal_run_symbol(run, "-p", 2, &table), STRATAL_BAD_PROGRAM);
        ASSERT_STATUS(run, stratal_run_symbol(run, "-p", 1, &table),
                      keep ? STRATAL_OK : STRATAL_BAD_PROGRAM);
        cr_assert(keep ? strcmp(stratal_table_text(table, 0, 0, NULL), "f(1)") == 0 : !table);
        stratal_table_free(table);
        stratal_run_free(run);
    }
}

Test(run, a_constant_needs_a_const_and_the_files_are_not_read_again) {
    g_autofree char *path = NULL;
    g_close(g_file_open_tmp(NULL, &path, NULL), NULL);
    cr_assert(g_file_set_contents(path, "#const n = 1. p(n,m).", -1, NULL));
    StratalCompiler *compiler = stratal_compiler_new();
    stratal_compiler_add_file(compiler, path);
    stratal_compiler_set_constant(compiler, "n", "2");
    StratalProgram *program = NULL;
    cr_assert_eq(stratal_compiler_compile(compiler, &program), STRATAL_OK);
    stratal_compiler_free(compiler);
    g_unlink(path);

    StratalRun *runs[] = {stratal_run_new(program), stratal_run_new(program),
                          stratal_run_new(program)};
    stratal_run_set_constant(runs[0], "n", "\"x\"");
    stratal_run_set_constant(runs[2], "m", "3");
    client_expect_atoms(runs[0], "p(\"x\",m) ");
    client_expect_atoms(runs[1], "p(2,m) ");
    ASSERT_STATUS(runs[2], stratal_run_solve(runs[2]), STRATAL_BAD_PROGRAM);
    cr_assert(strstr(stratal_run_message(runs[2]), "#const m"));
    for (size_t index = 0; index < G_N_ELEMENTS(runs); index++) {
        stratal_run_free(runs[index]);
    }
    stratal_program_free(program);
}

Test(run, a_call_out_of_turn_is_refused_and_a_late_setting_fails_the_run) {
    StratalRun *run = client_run("a.");
    ASSERT_STATUS(run, stratal_run_commit_tables(run), STRATAL_BAD_PROGRAM);
    ASSERT_STATUS(run, stratal_run_add_rows(run, "t", NULL, 0, NULL, 0), STRATAL_BAD_PROGRAM);
    client_expect_atoms(run, "a ");
    bool found = true;
    ASSERT_STATUS(run, stratal_run_next(run, &found), STRATAL_OK);
    cr_assert(!found && stratal_run_is_exhausted(run));
    client_expect_atoms(run, "a ");
    stratal_run_set_threads(run, 1);
    ASSERT_STATUS(run, stratal_run_next(run, &found), STRATAL_BAD_PROGRAM);
    cr_assert(strstr(stratal_run_message(run), "stratal_run_set_threads"));
    stratal_run_free(run);
}

Test(run, solving_reaches_the_optimum) {
    StratalRun *run = client_run("2{p(1..5)}2. #maximize{X@3:p(X)}.");
    client_expect_atoms(run, "p(4) p(5) ");
    size_t count = 0;
    const int64_t *costs = stratal_run_costs(run, &count);
    cr_assert(count == 1 && costs[0] == -9 && stratal_run_is_optimal(run));
    stratal_run_free(run);
}

Test(run, a_fractional_cost_is_given_exactly_or_not_at_all) {
    StratalRun *run = client_run("a. #minimize{-0.25@2:a; 0.5@1,x:a; 1.5@1,y:a}.");
    client_expect_atoms(run, "a ");
    StratalNumber cost;
    cr_assert(stratal_run_cost_count(run) == 2 && stratal_run_is_optimal(run));
    cr_assert(stratal_run_cost(run, 0, &cost) && cost.high == -1 && cost.low == -UINT64_C(25));
    cr_assert(cost.scale == 2 && strcmp(cost.text, "-0.25") == 0);
    cr_assert(stratal_run_cost(run, 1, &cost) && cost.low == 2 && cost.scale == 0);
    cr_assert_not(stratal_run_cost(run, 2, &cost));
    size_t count = 1;
    cr_assert(!stratal_run_costs(run, &count) && count == 0);
    stratal_run_free(run);

    run = client_run("a. #minimize{0.5,x:a; 1.5,y:a}.");
    client_expect_atoms(run, "a ");
    cr_assert(*stratal_run_costs(run, &count) == 2 && count == 1);
    stratal_run_free(run);
}

Test(run, a_wide_number_is_given_exactly_or_not_at_all) {
    StratalRun *run = client_run("p(3 * 2**64 + 5). #output p(x) to o.");
    client_expect_atoms(run, "");
    StratalTable *table = NULL;
    ASSERT_STATUS(run, stratal_run_table(run, "o", &table), STRATAL_OK);
    int64_t mantissa = 0;
    unsigned scale = 0;
    cr_assert_not(stratal_table_number(table, 0, 0, &mantissa, &scale));
    StratalNumber number;
    cr_assert(stratal_table_wide_number(table, 0, 0, &number));
    cr_assert(number.high == 3 && number.low == 5 && number.scale == 0);
    cr_assert_str_eq(number.text, "55340232221128654853");
    cr_assert_not(stratal_table_wide_number(table, 1, 0, &number));
    stratal_table_free(table);
    stratal_run_free(run);
}

Test(run, a_clash_cites_the_rows_that_were_added) {
    StratalRun *run = client_run(fees);
    add_fee(run, "ann", "1");
    add_fee(run, "ann", "2");
    ASSERT_STATUS(run, stratal_run_solve(run), STRATAL_INCONSISTENT);
    cr_assert(strstr(stratal_run_message(run), "row 2"), "%s", stratal_run_message(run));
    ASSERT_STATUS(run, stratal_run_commit_tables(run), STRATAL_INCONSISTENT);
    stratal_run_free(run);
}

static void append_warning(void *data, const char *message) {
    g_string_append(data, message);
}

Test(compiler, warnings_go_to_the_handler_and_errors_to_the_message) {
    g_autoptr(GString) warnings = g_string_new(NULL);
    StratalCompiler *compiler = stratal_compiler_new();
    stratal_compiler_set_warning_handler(compiler, append_warning, warnings);
    stratal_compiler_add_text(compiler, "one", "a :- b.", 7);
    StratalProgram *program = NULL;
    cr_assert_eq(stratal_compiler_compile(compiler, &program), STRATAL_OK);
    cr_assert(g_str_has_prefix(warnings->str, "one:1:6: warning"));
    cr_assert_str_eq(stratal_compiler_message(compiler), "");
    stratal_program_free(program);

    stratal_compiler_set_includes(compiler, false);
    stratal_compiler_add_text(compiler, "two", "#include \"x\".", 13);
    cr_assert_eq(stratal_compiler_compile(compiler, &program), STRATAL_BAD_PROGRAM);
    cr_assert(!program && g_str_has_prefix(stratal_compiler_message(compiler), "two:1:"));
    stratal_compiler_cancel(compiler);
    cr_assert_eq(stratal_compiler_compile(compiler, &program), STRATAL_LIMIT);
    stratal_compiler_free(compiler);
}

static void cancel_on_progress(void *data, const char *phase, uint64_t rows, size_t bytes) {
    if (strcmp(phase, "evaluating") == 0 && rows == 0 && bytes > 0) {
        stratal_run_cancel(data);
    }
}

Test(run, the_progress_handler_can_cancel) {
    StratalRun *run = client_run("p(0). p(X+1) :- p(X).");
    stratal_run_set_progress_handler(run, cancel_on_progress, run);
    ASSERT_STATUS(run, stratal_run_solve(run), STRATAL_LIMIT);
    cr_assert(strstr(stratal_run_message(run), "cancelled while evaluating"));
    stratal_run_free(run);
}

static void *list_until_stopped(void *run) {
    bool found = true;
    while (found && stratal_run_next(run, &found) == STRATAL_OK) {
    }
    return NULL;
}

Test(run, another_thread_can_cancel_at_any_moment) {
    StratalProgram *program = client_compile("n(1..3000). 1{p(X,1..3)}1 :- n(X).");
    for (unsigned round = 0; round < 20; round++) {
        StratalRun *run = stratal_run_new(program);
        pthread_t thread;
        cr_assert_eq(pthread_create(&thread, NULL, list_until_stopped, run), 0);
        g_usleep(round * round * 50);
        stratal_run_cancel(run);
        pthread_join(thread, NULL);
        ASSERT_STATUS(run, stratal_run_solve(run), STRATAL_LIMIT);
        stratal_run_free(run);
    }
    stratal_program_free(program);
}

static void *run_often(void *program) {
    for (int round = 0; round < 20; round++) {
        g_autofree char *id = g_strdup_printf("%p-%d", (void *)&round, round);
        g_autofree char *expected = g_strdup_printf("due(\"%s\")=%d ", id, round % 2 ? 30 : 6);
        StratalRun *run = stratal_run_new(program);
        if (round % 2) {
            stratal_run_set_constant(run, "rate", "10");
        }
        add_fee(run, id, "3");
        client_expect_atoms(run, expected);
        stratal_run_free(run);
    }
    return NULL;
}

Test(run, threads_share_a_program) {
    StratalProgram *program = client_compile(fees);
    pthread_t threads[8];
    for (size_t index = 0; index < G_N_ELEMENTS(threads); index++) {
        cr_assert_eq(pthread_create(&threads[index], NULL, run_often, program), 0);
    }
    for (size_t index = 0; index < G_N_ELEMENTS(threads); index++) {
        pthread_join(threads[index], NULL);
    }
    stratal_program_free(program);
}

Test(run, strict_all_fails_on_a_class_unless_it_is_exempt) {
    const char *text = "d(\"soon\"). y(@year(D)) :- d(D).";
    const char *name = NULL;
    for (size_t i = 0; (name = stratal_warning_class(i)); i++) {
        StratalRun *run = client_run(text);
        stratal_run_set_strict_all(run, true);
        stratal_run_exempt_warnings(run, name);
        ASSERT_STATUS(run, stratal_run_solve(run),
                      strcmp(name, "outside-domain") == 0 ? STRATAL_OK : STRATAL_BAD_PROGRAM);
        stratal_run_free(run);
    }
    StratalRun *run = client_run("a.");
    stratal_run_exempt_warnings(run, "no such class");
    ASSERT_STATUS(run, stratal_run_solve(run), STRATAL_BAD_PROGRAM);
    stratal_run_free(run);
}
