/* A client that knows only the released headers. It calls every function, in an empty folder. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "include/stratal.h"
#include "include/stratal_arrow.h"

#define CHECK(condition) check(condition, #condition, __LINE__)
#define OK(call) CHECK((call) == STRATAL_OK)
#define SAME(text, expected) same(text, expected, __LINE__)

static const char BILLING[] = "#input born(id) = year:int from people.\n"
                              "#output fee(id) = fee:decimal(2) to bills.\n"
                              "#const now = 2000.\n"
                              "age(P) = now - born(P).\n"
                              "fee(P) = 120.50 :- age(P) >= 18.\n"
                              "-minor(P) :- fee(P) > 0.\n";
static const char BILLS[] = "id,fee\nann,120.50\nbo,120.50\n";

/* What visitors and handlers have seen. */
typedef struct {
    char text[1000];
} Notes;

#define NOTE(notes, ...)                                                                           \
    snprintf(end_of(notes), sizeof(Notes) - strlen(((Notes *)(notes))->text), __VA_ARGS__)

static char *end_of(Notes *notes) {
    return notes->text + strlen(notes->text);
}

static void check(bool holds, const char *condition, int line) {
    if (!holds) {
        fprintf(stderr, "client.c:%d: %s\n", line, condition);
        exit(1);
    }
}

static void same(const char *text, const char *expected, int line) {
    check(text && strcmp(text, expected) == 0, text ? text : "NULL", line);
}

static void write_file(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static Notes read_file(const char *path) {
    Notes notes = {"no such file"};
    FILE *file = fopen(path, "r");
    if (file) {
        notes.text[fread(notes.text, 1, sizeof notes.text - 1, file)] = '\0';
        fclose(file);
    }
    return notes;
}

static bool file_has(const char *path, const char *part) {
    Notes notes = read_file(path);
    return strstr(notes.text, part) != NULL;
}

static void count_warning(void *count, const char *message) {
    *(int *)count += strlen(message) > 0;
}

static bool note_atom(void *notes, const char *text, size_t length) {
    return NOTE(notes, "%.*s ", (int)length, text) > 0;
}

static bool note_cr_rule(void *notes, const char *head, const char *name, const char *place) {
    return NOTE(notes, "%s %s %s;", head, name ? name : "-", place) > 0;
}

static bool note_count(void *notes, StratalDirection direction, const char *table,
                       const char *place, uint64_t rows, uint64_t rejected) {
    return NOTE(notes, "%d %s %s %d %d;", direction, table, place, (int)rows, (int)rejected) > 0;
}

static bool note_statistic(void *notes, const char *name, double value, const char *unit) {
    return NOTE(notes, "%s[%s]=%.0f;", name, unit, value) > 0;
}

static bool note_symbol(void *notes, const char *name, size_t arity, bool is_function,
                        uint64_t rows) {
    return NOTE(notes, "%s/%zu %d %d;", name, arity, is_function, (int)rows) > 0;
}

static bool note_stage(void *notes, size_t stage, StratalDirection direction, const char *table,
                       const char *source, bool is_split) {
    const char *from = direction == STRATAL_INPUT ? source : "-";
    return NOTE(notes, "%zu %d %s %s %d;", stage, direction, table, from, is_split) > 0;
}

static StratalCompiler *compiler_of(const char *text) {
    StratalCompiler *compiler = stratal_compiler_new();
    stratal_compiler_add_text(compiler, "main.lp", text, strlen(text));
    return compiler;
}

static StratalProgram *compile(StratalCompiler *compiler, StratalStatus expected) {
    StratalProgram *program = NULL;
    CHECK(stratal_compiler_compile(compiler, &program) == expected);
    CHECK((program != NULL) == (expected == STRATAL_OK));
    CHECK((*stratal_compiler_message(compiler) == '\0') == (expected == STRATAL_OK));
    stratal_compiler_free(compiler);
    return program;
}

static StratalRun *run_of(const char *text) {
    StratalProgram *program = compile(compiler_of(text), STRATAL_OK);
    StratalRun *run = stratal_run_new(program);
    stratal_program_free(program);
    return run;
}

static void add_people(StratalRun *run) {
    const char *const columns[] = {"id", "year"};
    const char *const cells[] = {"bo", "1970", "ann", "1950", "cy", NULL};
    OK(stratal_run_add_rows(run, "people", columns, 2, cells, 3));
}

static void expect_atoms(StratalRun *run, const char *expected) {
    Notes notes = {""};
    OK(stratal_run_visit_atoms(run, note_atom, &notes));
    SAME(notes.text, expected);
}

/* These two free the run. */
static void expect_end(StratalRun *run, StratalStatus expected) {
    CHECK(stratal_run_solve(run) == expected);
    CHECK((*stratal_run_message(run) == '\0') == (expected == STRATAL_OK));
    stratal_run_free(run);
}

static int count_answers(StratalRun *run) {
    int count = 0;
    for (bool found = true; found; count += found) {
        OK(stratal_run_next(run, &found));
    }
    CHECK(stratal_run_is_exhausted(run));
    stratal_run_free(run);
    return count;
}

static void compiling(void) {
    CHECK(strspn(stratal_version(), "0123456789.") >= strlen("0.1.0"));
    compile(compiler_of("p(."), STRATAL_BAD_PROGRAM);

    write_file("part.lp", "p(n).");
    StratalCompiler *compiler = compiler_of("q :- absent.");
    int warnings = 0;
    stratal_compiler_add_file(compiler, "part.lp");
    stratal_compiler_set_constant(compiler, "n", "\"x\"");
    stratal_compiler_set_warning_handler(compiler, count_warning, &warnings);
    stratal_compiler_set_time_limit(compiler, 100);
    StratalProgram *program = compile(compiler, STRATAL_OK);
    CHECK(warnings == 1);
    StratalRun *run = stratal_run_new(program);
    OK(stratal_run_solve(run));
    expect_atoms(run, "p(\"x\") ");
    stratal_run_free(run);
    stratal_program_free(program);

    stratal_compiler_set_strict(compiler = compiler_of("q :- absent."), true);
    compile(compiler, STRATAL_BAD_PROGRAM);
    stratal_program_free(compile(compiler_of("#include \"part.lp\"."), STRATAL_OK));
    stratal_compiler_set_includes(compiler = compiler_of("#include \"part.lp\"."), false);
    compile(compiler, STRATAL_BAD_PROGRAM);
    stratal_compiler_set_memory_limit(compiler = compiler_of("p(a)."), 1);
    compile(compiler, STRATAL_LIMIT);
    stratal_compiler_cancel(compiler = compiler_of("p(a)."));
    compile(compiler, STRATAL_LIMIT);

    program = compile(compiler_of(BILLING), STRATAL_OK);
    CHECK(stratal_program_table_count(program, STRATAL_INPUT) == 1);
    SAME(stratal_program_table_name(program, STRATAL_INPUT, 0), "people");
    SAME(stratal_program_table_name(program, STRATAL_OUTPUT, 0), "bills");
    CHECK(!stratal_program_table_name(program, STRATAL_OUTPUT, 1));
    CHECK(stratal_program_reads_column(program, "people", "Year"));
    CHECK(!stratal_program_reads_column(program, "people", "street"));
    stratal_program_free(program);
}

static void reading_tables(void) {
    StratalRun *run = run_of(BILLING);
    stratal_run_set_constant(run, "now", "2026");
    add_people(run);
    OK(stratal_run_solve(run));
    StratalTable *bills;
    StratalTable *ages;
    OK(stratal_run_table(run, "bills", &bills));
    OK(stratal_run_symbol(run, "age", 1, &ages));
    Notes symbols = {""};
    OK(stratal_run_visit_symbols(run, note_symbol, &symbols));
    SAME(symbols.text, "age/1 1 2;born/1 1 2;fee/1 1 2;-minor/1 0 2;");
    stratal_run_free(run);

    int64_t mantissa;
    unsigned scale;
    size_t length;
    CHECK(stratal_table_row_count(bills) == 2 && stratal_table_width(bills) == 2);
    SAME(stratal_table_column_name(bills, 1), "fee");
    SAME(stratal_table_text(bills, 0, 0, &length), "ann");
    CHECK(length == 3 && stratal_table_kind(bills, 0, 0) == STRATAL_KIND_STRING);
    CHECK(!stratal_table_number(bills, 0, 0, &mantissa, &scale));
    CHECK(stratal_table_kind(bills, 0, 1) == STRATAL_KIND_DECIMAL);
    CHECK(stratal_table_number(bills, 0, 1, &mantissa, &scale) && mantissa == 1205 && scale == 1);
    CHECK(stratal_table_kind(bills, 2, 0) == STRATAL_KIND_NONE);
    CHECK(!stratal_table_text(bills, 2, 0, NULL) && !stratal_table_column_name(ages, 0));
    CHECK(stratal_table_kind(ages, 1, 1) == STRATAL_KIND_INTEGER);
    CHECK(stratal_table_number(ages, 1, 1, &mantissa, &scale) && mantissa == 56 && scale == 0);
    stratal_table_free(bills);
    stratal_table_free(ages);
}

static StratalRun *run_with_rejects(const char *rejects) {
    write_file("some.csv", "id,year\nann,1950\nbo,1970\ncy,19x0\n");
    StratalRun *run = run_of(BILLING);
    stratal_run_bind_table(run, STRATAL_INPUT, "people", "some.csv");
    stratal_run_set_table_option(run, "people", "rejects", rejects);
    return run;
}

static void writing_tables(void) {
    StratalRun *run = run_with_rejects("bad.csv");
    stratal_run_set_place(run, STRATAL_OUTPUT, "out");
    stratal_run_set_threads(run, 3);
    stratal_run_set_keep_symbols(run, false);
    OK(stratal_run_check(run));
    OK(stratal_run_check_outputs(run));
    OK(stratal_run_solve(run));
    StratalTable *table;
    CHECK(stratal_run_symbol(run, "age", 1, &table) == STRATAL_BAD_PROGRAM);
    OK(stratal_run_stage_tables(run));
    CHECK(!file_has("out/bills.csv", BILLS));
    OK(stratal_run_commit_tables(run));
    CHECK(file_has("out/bills.csv", BILLS) && file_has("bad.csv", "19x0"));
    Notes counts = {""};
    stratal_run_visit_table_counts(run, note_count, &counts);
    SAME(counts.text, "0 people some.csv 2 1;1 bills out/bills.csv 2 0;");
    Notes figures = {""};
    stratal_run_visit_statistics(run, note_statistic, &figures);
    CHECK(strstr(figures.text, "threads[]=3;") && strstr(figures.text, "time loading[s]="));
    CHECK(strstr(figures.text, "peak memory[bytes]="));
    stratal_run_free(run);

    run = run_with_rejects("alone.csv");
    OK(stratal_run_solve(run));
    OK(stratal_run_commit_rejects(run));
    CHECK(file_has("alone.csv", "19x0") && !file_has("bills.csv", BILLS));
    stratal_run_free(run);

    run = run_of("{ p(1) }. #output p(n) to t.");
    int warnings = 0;
    stratal_run_set_warning_handler(run, count_warning, &warnings);
    OK(stratal_run_solve(run));
    OK(stratal_run_check_choices(run));
    CHECK(warnings == 1);
    stratal_run_free(run);
}

static void cancel_on_progress(void *run, const char *phase, uint64_t rows, size_t bytes) {
    CHECK(strlen(phase) > 0 && rows == 0 && bytes > 0);
    stratal_run_cancel(run);
}

static void failing(void) {
    const char *pigeons = "1 { in(P,1..29) } 1 :- P = 1..30. :- in(P,H), in(Q,H), P < Q.";
    expect_end(run_of("p. -p."), STRATAL_INCONSISTENT);
    expect_end(run_of(BILLING), STRATAL_IO);
    write_file("people.csv", "id,year\nann,x\n");
    expect_end(run_of(BILLING), STRATAL_BAD_DATA);

    StratalRun *run = run_of("n(0). p(1/X) :- n(X).");
    stratal_run_set_strict(run, true);
    expect_end(run, STRATAL_BAD_PROGRAM);
    stratal_run_set_memory_limit(run = run_of("p(f(1..9000000))."), 8 << 20);
    expect_end(run, STRATAL_LIMIT);
    stratal_run_set_time_limit(run = run_of(pigeons), 0.05);
    expect_end(run, STRATAL_LIMIT);
    run = run_of(pigeons);
    stratal_run_set_progress_handler(run, cancel_on_progress, run);
    expect_end(run, STRATAL_LIMIT);
}

static void enumerating(void) {
    const char *choice = "a. 1 { b; c }. #show a/0. #show b/0. #heuristic b. [1,false]";
    const char *const consequences[] = {[STRATAL_ENUM_CAUTIOUS] = "a ",
                                        [STRATAL_ENUM_BRAVE] = "a b ",
                                        [STRATAL_ENUM_HEURISTIC] = "a "};
    StratalRun *run = run_of(choice);
    stratal_run_set_enum_mode(run, STRATAL_ENUM_ANSWERS);
    CHECK(count_answers(run) == 3);
    for (int mode = STRATAL_ENUM_CAUTIOUS; mode <= STRATAL_ENUM_HEURISTIC; mode++) {
        stratal_run_set_enum_mode(run = run_of(choice), (StratalEnumMode)mode);
        OK(stratal_run_solve(run));
        expect_atoms(run, consequences[mode]);
        CHECK(count_answers(run) == 0);
    }
    stratal_run_set_project(run = run_of(choice), true);
    CHECK(count_answers(run) == 2);

    const char *repair = "r: a :+ . b :+ . c :+ . ok :- a. ok :- b, c. :- not ok.";
    stratal_run_set_cr_minimal(run = run_of(repair), STRATAL_CR_SUBSET);
    CHECK(count_answers(run) == 2);
    stratal_run_set_cr_minimal(run = run_of(repair), STRATAL_CR_CARDINALITY);
    OK(stratal_run_solve(run));
    Notes used = {""};
    OK(stratal_run_visit_cr_rules(run, note_cr_rule, &used));
    SAME(used.text, "a r main.lp:1;");
    CHECK(count_answers(run) == 0);
}

static void optimising(void) {
    const char *costly = "1 { p(1..3) } 1. :~ p(3). [2@1] :~ p(_). [7@0]";
    StratalRun *run = run_of(costly);
    stratal_run_set_opt_mode(run, STRATAL_OPT_BEST);
    OK(stratal_run_solve(run));
    size_t count;
    const int64_t *costs = stratal_run_costs(run, &count);
    CHECK(count == 2 && costs[0] == 0 && costs[1] == 7 && stratal_run_is_optimal(run));
    stratal_run_free(run);

    stratal_run_set_opt_mode(run = run_of(costly), STRATAL_OPT_ALL_BEST);
    int optima = 0;
    for (bool found = true; found; optima += found && stratal_run_is_optimal(run)) {
        OK(stratal_run_next(run, &found));
    }
    CHECK(optima == 2);
    stratal_run_free(run);
    stratal_run_set_opt_mode(run = run_of(costly), STRATAL_OPT_IGNORE);
    CHECK(count_answers(run) == 3);
}

static void describing(void) {
    for (int form = STRATAL_FORM_RULES; form <= STRATAL_FORM_PARTITION; form++) {
        StratalRun *run = run_of("#input n(n) from t. #output pick(n) to u. { pick(N) } :- n(N).");
        const char *const cells[] = {"n"};
        const char *text;
        OK(stratal_run_add_rows(run, "t", cells, 1, cells, 1));
        OK(stratal_run_describe(run, (StratalForm)form, &text));
        CHECK(strstr(text, form == STRATAL_FORM_PARTITION ? "stage" : "pick"));
        stratal_run_free(run);
    }
}

static void asking(void) {
    StratalRun *run = run_of("p(f(1)). q(X) :- p(X). r(X) :- q(X).");
    OK(stratal_run_check_query(run, "r(X)"));
    OK(stratal_run_check_literal(run, "r(_)"));
    CHECK(stratal_run_check_query(run, "not r(X)") == STRATAL_BAD_PROGRAM);
    CHECK(stratal_run_check_literal(run, "r(") == STRATAL_BAD_PROGRAM);
    OK(stratal_run_solve(run));
    StratalTable *rows;
    OK(stratal_run_query(run, "r(X)", &rows));
    SAME(stratal_table_column_name(rows, 0), "X");
    SAME(stratal_table_text(rows, 0, 0, NULL), "f(1)");
    CHECK(stratal_table_kind(rows, 0, 0) == STRATAL_KIND_TERM);
    stratal_table_free(rows);

    StratalExplanation *why;
    OK(stratal_run_why(run, "r(f(1))", 0, 0, &why));
    CHECK(stratal_explanation_holds(why) && !stratal_explanation_is_folded(why));
    CHECK(strstr(stratal_explanation_text(why, STRATAL_EXPLANATION_TREE), "p(f(1))"));
    CHECK(strstr(stratal_explanation_text(why, STRATAL_EXPLANATION_JSON), "\"reasons\""));
    CHECK(strstr(stratal_explanation_text(why, STRATAL_EXPLANATION_GRAPHVIZ), "digraph"));
    stratal_explanation_free(why);
    OK(stratal_run_why_not(run, "r(2)", 1, 1, &why));
    CHECK(!stratal_explanation_holds(why) && stratal_explanation_is_folded(why));
    stratal_explanation_free(why);
    stratal_run_free(run);

    run = run_of("f = 1. f = 2.");
    CHECK(stratal_run_solve(run) == STRATAL_INCONSISTENT);
    OK(stratal_run_why_inconsistent(run, 0, 0, &why));
    CHECK(!stratal_explanation_holds(why));
    CHECK(strstr(stratal_explanation_text(why, STRATAL_EXPLANATION_TREE), "f=2"));
    stratal_explanation_free(why);
    stratal_run_free(run);
}

static void through_arrow(void) {
    StratalRun *run = run_of(BILLING);
    add_people(run);
    OK(stratal_run_solve(run));
    StratalTable *table;
    struct ArrowArrayStream stream;
    OK(stratal_run_table(run, "bills", &table));
    OK(stratal_table_to_arrow(table, &stream));
    stratal_table_free(table);
    stratal_run_free(run);

    struct ArrowSchema schema;
    CHECK(stream.get_schema(&stream, &schema) == 0 && schema.n_children == 2);
    SAME(schema.children[0]->format, "u");
    SAME(schema.children[1]->format, "d:38,2");
    schema.release(&schema);
    run = run_of("#input fee(id) = fee:decimal from bills.");
    OK(stratal_run_add_arrow(run, "bills", &stream));
    OK(stratal_run_solve(run));
    expect_atoms(run, "fee(\"ann\")=120.5 fee(\"bo\")=120.5 ");
    stratal_run_free(run);
}

static void partitioning(void) {
    StratalRun *run = run_of(BILLING);
    stratal_run_set_large_table(run, "people");
    Notes stages = {""};
    size_t count;
    OK(stratal_run_visit_stages(run, note_stage, &stages, &count));
    CHECK(count == 1);
    SAME(stages.text, "0 0 people people 1;0 1 bills - 1;");
    stratal_run_free(run);

    stratal_run_set_large_table(run = run_of(BILLING), "people");
    stratal_run_set_partition(run, 0, 0, 4);
    add_people(run);
    add_people(run);
    uint32_t partitions[6] = {9, 9, 9, 9, 9, 9};
    OK(stratal_run_route(run, "people", partitions, 6));
    for (int row = 0; row < 3; row++) {
        CHECK(partitions[row] < 4 && partitions[row] == partitions[row + 3]);
    }
    stratal_run_free(run);
}

int main(void) {
    compiling();
    reading_tables();
    writing_tables();
    failing();
    enumerating();
    optimising();
    describing();
    asking();
    through_arrow();
    partitioning();
    return puts("passed") < 0;
}
