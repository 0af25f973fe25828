/* Refuses each budgeted allocation of a whole job in turn. */
#include <glib/gstdio.h>
#include <string.h>

#include "api/client.h"
#include "run/compiler.h"
#include "run/run.h"

enum { MOST_ANSWERS = 4 };

typedef struct {
    const char *text; /* the program; or else */
    const char *name; /* a folder of datasets/ */
    const char *file; /* and the program in it */
    StratalStatus status;
    StratalEnumMode mode;
    bool project;
} Job;

static StratalCompiler *new_compiler(const Job *job) {
    StratalCompiler *compiler = stratal_compiler_new();
    stratal_compiler_set_memory_limit(compiler, 1 << 30);
    if (job->text) {
        stratal_compiler_add_text(compiler, "job.lp", job->text, strlen(job->text));
    } else {
        g_autofree char *path =
            g_build_filename(SOURCE_ROOT, "datasets", job->name, job->file, NULL);
        stratal_compiler_add_file(compiler, path);
    }
    return compiler;
}

static StratalProgram *compile_failing_in_turn(const Job *job) {
    StratalCompiler *compiler = new_compiler(job);
    StratalProgram *program = NULL;
    for (size_t number = 1; !program; number++) {
        compiler->recipe.fail_at = number;
        StratalStatus status = stratal_compiler_compile(compiler, &program);
        const char *message = stratal_compiler_message(compiler);
        cr_assert(program ? number > 1 && !memory_is_spent(program->program->memory)
                          : status == STRATAL_LIMIT && strstr(message, "memory"),
                  "allocation %zu of compiling: status %d, %s", number, status, message);
    }
    stratal_compiler_free(compiler);
    return program;
}

static bool append_cr_rule(void *data, const char *head, const char *name, const char *place) {
    g_string_append_printf(data, "%s %s %s ", head, name ? name : "", place);
    return true;
}

static StratalStatus do_everything(StratalRun *run, GString *seen) {
    StratalStatus status = stratal_run_solve(run);
    status = status ? status : stratal_run_stage_tables(run);
    bool found = true;
    for (int answer = 0; !status && found && answer < MOST_ANSWERS; answer++) {
        status = stratal_run_visit_atoms(run, client_append_atom, seen);
        status = status ? status : stratal_run_visit_cr_rules(run, append_cr_rule, seen);
        status = status ? status : stratal_run_next(run, &found);
    }
    return status ? status : stratal_run_commit_tables(run);
}

static size_t empty_folder(const char *folder) {
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    size_t count = 0;
    for (const char *name = NULL; (name = g_dir_read_name(entries)); count++) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        g_unlink(path);
    }
    return count;
}

/* Gives whether the run made that many allocations. With 0 it fails none. */
static bool run_failing_at(const Job *job, const StratalProgram *program, const char *out,
                           size_t number, GString *seen) {
    g_autofree char *in = g_build_filename(SOURCE_ROOT, "datasets", job->name, NULL);
    StratalRun *run = stratal_run_new(program);
    stratal_run_set_threads(run, 2);
    stratal_run_set_memory_limit(run, 1 << 30);
    stratal_run_set_place(run, STRATAL_INPUT, in);
    stratal_run_set_place(run, STRATAL_OUTPUT, out);
    stratal_run_set_enum_mode(run, job->mode);
    stratal_run_set_project(run, job->project);
    run->settings.context.fail_at = number;
    StratalStatus status = do_everything(run, seen);
    bool was_refused = !run->context || memory_is_spent(run->context->memory);
    const char *message = stratal_run_message(run);
    cr_assert(was_refused ? status == STRATAL_LIMIT && strstr(message, "memory limit")
                          : status == job->status,
              "allocation %zu: status %d, %s", number, status, message);

    /* A further reference keeps the budget, to see that all was given back. */
    run_retain(run);
    stratal_run_free(run);
    if (run->context) {
        g_clear_pointer(&run->context->store, store_free);
        cr_assert_eq(memory_used(run->context->memory), 0, "allocation %zu leaks", number);
    }
    run_release(run);
    cr_assert_eq(empty_folder(out),
                 status ? 0 : stratal_program_table_count(program, STRATAL_OUTPUT),
                 "allocation %zu leaves the wrong files", number);
    return was_refused;
}

static void fail_in_turn(Job job) {
    StratalProgram *program = compile_failing_in_turn(&job);
    g_autofree char *out = g_dir_make_tmp(NULL, NULL);
    g_autoptr(GString) whole = g_string_new(NULL);
    g_autoptr(GString) seen = g_string_new(NULL);
    cr_assert_not(run_failing_at(&job, program, out, 0, whole));
    size_t number = 1;
    for (; run_failing_at(&job, program, out, number, g_string_truncate(seen, 0)); number++) {
        cr_assert(g_str_has_prefix(whole->str, seen->str), "allocation %zu: %s", number, seen->str);
    }
    cr_assert_gt(number, 10);
    g_rmdir(out);
    stratal_program_free(program);
}

Test(allocation, billing) {
    fail_in_turn((Job){.name = "town", .file = "billing.lp"});
}

/* It has bad cells, conflicts, a symbol that two links fill, and both warnings of lost rows. */
Test(allocation, records) {
    fail_in_turn((Job){
        .name = "ledger",
        .text = "#input payer(account) with amount:int required, month:int from postings else bad."
                "#input line(#row) with size = amount:decimal from postings."
                "#input due(month:int) from postings. #input due(#row) from postings."
                "total = #sum { M : due(M) }."});
    fail_in_turn((Job){.name = "dependents", .text = "#input p(id, returned:int) from people."});
}

Test(allocation, ledger) {
    fail_in_turn((Job){.name = "ledger", .file = "ledger.lp"});
}

Test(allocation, dependents) {
    fail_in_turn((Job){.name = "dependents", .file = "dependents.lp"});
}

Test(allocation, buckets) {
    fail_in_turn((Job){.name = "buckets", .file = "buckets.lp", .mode = STRATAL_ENUM_BRAVE});
}

Test(allocation, recursion_and_aggregates) {
    fail_in_turn((Job){
        .text = "e(X,(X*7+1)\\50) :- X = 0..49. t(X,Y) :- e(X,Y). t(X,Z) :- t(X,Y), e(Y,Z)."
                "n(X) = #count{Y : t(X,Y)} :- e(X,_). s(@concat(\"a rather long name \",X),f(X,X))"
                ":- n(X) > 2. m = #max{n(X) : e(X,_)}. #show m/0. #show s/2."});
}

Test(allocation, best_values_and_thresholds) {
    fail_in_turn((Job){
        .text =
            "e(X,(X*7+K)\\9,K*K*10**8) :- X = 0..8, K = 1..3. o(0,0). o(Y,D) :- o(X,D), e(X,Y,0)."
            "o(Y,D+W) :- d(X,D), e(X,Y,W). d(X,M) :- o(X,_), M = #min{D : o(X,D)}."
            "on(X) :- d(X,_), #count{Y : on(Y), e(Y,_,_)} >= X. #show d/2. #show on/1."});
}

Test(allocation, hierarchies) {
    fail_in_turn(
        (Job){.text = "e(a,1,2; a,2,1; a,3,4; a,4,3; a,3,1; b,5,3). w(F,X) :- e(F,X,Y), not w(F,Y)."
                      "s(P) = #sum{1,self; s(C),C : C = P-1} :- P = 1..3."});
}

Test(allocation, optimisation_and_disjunction) {
    fail_in_turn((Job){.text = "1{p(1..4)}3. a;b :- p(1). a :- b. b :- a. c :- p(X) : X = 2..3."
                               ":- #sum{X : p(X)} < 5. #minimize{X@1 : p(X); 1@2 : c}."
                               "#output p(x) to p. #show a/0. #show (X,) : p(X). #project p/1.",
                       .project = true});
}

Test(allocation, reports) {
    fail_in_turn((Job){.text = "{p(1..12)}. s = #sum{X : p(X)}. r(0). r(s+X) :- p(X). y = @year(s)."
                               "n(N) :- N = #count{X : r(X)}. #output n(n) to n. #show r/1."});
}

Test(allocation, preferences) {
    fail_in_turn((Job){.text = "r(X): p(X) :+ X = 1..3. prefer(r(1),r(2)). q :- p(_). :- not q."});
}

Test(allocation, a_clash_between_rows) {
    fail_in_turn((Job){.text = "#input f(account) = amount:decimal from postings.",
                       .name = "ledger",
                       .status = STRATAL_INCONSISTENT});
}

Test(allocation, a_search_in_vain) {
    fail_in_turn((Job){.text = "1{f(X) = 1..2}1 :- X = 1..3. :- f(X) = f(Y), X < Y.",
                       .status = STRATAL_INCONSISTENT});
}
