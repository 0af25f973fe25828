/* Inputs of many chunks, on several threads. */
#include <stdio.h>

#include "io/fixture.h"
#include "io/read/cells.h"

TestSuite(reader, .init = fixture_start, .fini = fixture_end);

enum { FIRST_ROW = 100000 };

/* Notes hold lines that look like rows, and some are longer than a chunk. */
static void append_note(GRand *random, GString *text, size_t *line) {
    int kind = g_rand_int_range(random, 0, 2000);
    int lines = kind == 0 ? CHUNK_SIZE / 5 : kind % 12;
    if (lines == 0) {
        g_string_append(text, kind % 100 == 12 ? "5'11\"" : "plain");
        return;
    }
    g_string_append_c(text, '"');
    for (int i = 0; i < lines; i++) {
        g_string_append(text, i % 2 ? "1,\"\"x\"\",2\n" : "3,y,4\r\n");
    }
    g_string_append_c(text, '"');
    *line += (size_t)lines;
}

Test(reader, quoted_lines_never_confuse_a_split) {
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    g_autoptr(GString) text = g_string_new("a,note,b\n");
    g_autoptr(GString) rows = g_string_new(NULL);
    g_autoptr(GString) places = g_string_new(NULL);
    size_t line = 2;
    for (int row = FIRST_ROW; text->len < 40 * CHUNK_SIZE; row++, line++) {
        g_string_append_printf(places, "%st.csv:%zu=%d", places->len ? " " : "", line, row);
        g_string_append_printf(rows, "%s%d %d", rows->len ? "; " : "", row, -row);
        g_string_append_printf(text, "%d,", row);
        append_note(random, text, &line);
        g_string_append_printf(text, ",%d%s", -row,
                               row % 3 == 0   ? "\n"
                               : row % 3 == 1 ? "\r\n"
                                              : "\r");
    }
    put_file("t.csv", text->str);
    for (unsigned threads = 1; threads <= 7; threads += 3) {
        new_run(threads, NULL);
        EXPECT_TEXT(read_table("t a:int b:int"), rows->str);
    }
    EXPECT_TEXT(trace_table("t a:int b:int"), places->str);
    put_file("t.csv", g_string_append(text, "bad,,1\n")->str);
    new_run(4, NULL);
    EXPECT_WORDS(read_table("t a:int"), keep(g_strdup_printf("t.csv:%zu:", line)));
}

/* `count` rows of `usual`, with `odd` from row `first_odd` on at every `step`. */
static void put_rows(const char *header, int count, const char *usual, const char *odd,
                     int first_odd, int step) {
    g_autoptr(GString) text = g_string_new(header);
    for (int row = 0; row < count; row++) {
        g_string_append(text, row >= first_odd && (row - first_odd) % step == 0 ? odd : usual);
    }
    put_file("t.csv", text->str);
}

static uint64_t rows_read(void) {
    size_t count;
    return table_io_counts(io, &count)[0].rows;
}

Test(reader, a_line_end_may_fall_anywhere_around_a_split) {
    for (int shift = 0; shift < 9; shift++) {
        const char *first = keep(g_strdup_printf("%*s1,2\r\n", shift, ""));
        put_rows("a,b\r\n", CHUNK_SIZE / 6, "\"1\",\"\"\r\n", first, 0, INT_MAX);
        new_run(2, NULL);
        read_table("t a:int b");
        EXPECT_TEXT(messages(), "");
        cr_expect_eq(rows_read(), CHUNK_SIZE / 6);
    }
}

Test(reader, the_first_bad_cell_is_reported_on_any_thread_count) {
    put_rows("a,b\n", 300000, "100,200\n", "x,y\n", 98000, 700);
    for (unsigned round = 0; round < 16; round++) {
        new_run(1 + round % 8, NULL);
        EXPECT_WORDS(read_table("t b:int a:int"), "3: ", "t.csv:98002: column 1 (a): \"x\"");
        cr_expect_eq(diagnostics_count(context->diagnostics), 1);
    }
}

Test(reader, a_late_cell_settles_the_early_ones) {
    put_rows("d;n;s\n", 40000, "03/04/2026;1.234;a\n", "04/13/2026;0,5;\xe9\n", 39999, 1);
    new_run(4, NULL);
    const char *rows = read_table("t d:date n:decimal s");
    cr_expect(g_str_has_prefix(rows, "\"2026-03-04\" 1234 \"a\""));
    cr_expect(g_str_has_suffix(rows, "\"2026-03-04\" 1234 \"a\"; \"2026-04-13\" 0.5 \"é\""));
}

Test(reader, bad_rows_are_set_aside_with_their_reason) {
    put_file("t.csv", "a,b\r\n1,x\r\nno,y\r\n\"2,z\r\n3\r\n4,\"w\"\r\n5,\xe9é\r\n");
    new_run(2, "t.rejects=bad.csv");
    EXPECT_TEXT(read_table("t a:int b"), "1 \"x\"; 4 \"w\"");
    EXPECT_WORDS(messages(), "warning", "4 bad rows", "bad.csv");
    EXPECT_TEXT(trace_table("t a:int b"), "t.csv:2=1 t.csv:6=4");
    size_t count;
    cr_expect_eq(table_io_counts(io, &count)[0].rejected, 4);
    EXPECT_TEXT(file_text("bad.csv"), "(no file)");
    EXPECT_TEXT(commit_tables(), "ok");
    EXPECT_WORDS(file_text("bad.csv"), "source,line,reason,row\nt.csv,3,",
                 "t.csv,3,\"column 1 (a): \"\"no\"\" is not a number\",\"no,y\"\nt.csv,4,",
                 "unclosed quote\",\"\"\"2,z\"\nt.csv,5,", "t.csv,7,", "\"5,\\xE9é\"\n");

    put_file("t.csv", "a\n1\n");
    new_run(2, "t.rejects=bad.csv");
    EXPECT_TEXT(read_table("t a:int"), "1");
    EXPECT_TEXT(commit_tables(), "ok");
    EXPECT_TEXT(file_text("bad.csv"), "source,line,reason,row\n");
}

Test(reader, rejects_are_the_same_on_any_thread_count) {
    put_rows("a,b\n", 100000, "100,200\n", "x,y\n", 5, 97);
    const char *texts[2];
    for (int i = 0; i < 2; i++) {
        new_run(i == 0 ? 1 : 5, "t.rejects=bad.csv");
        read_table("t a:int");
        EXPECT_TEXT(commit_tables(), "ok");
        cr_expect_eq(rows_read(), 100000 - 1031);
        texts[i] = file_text("bad.csv");
    }
    EXPECT_TEXT(texts[0], texts[1]);
}

Test(reader, rejects_hide_no_ambiguity_and_overwrite_no_input) {
    put_file("t.csv", "a\n03/04/2026\n");
    new_run(1, "t.rejects=bad.csv");
    EXPECT_WORDS(read_table("t a:date"), "3: ", "ambiguous");
    new_run(1, "t.rejects=./t.csv");
    EXPECT_WORDS(read_table("t a"), "2: ", "overwrite");
}

Test(reader, bindings_and_the_callers_rows_append) {
    put_file("one.csv", "a,b\n1,x\n");
    put_file("two.tsv", "b\ta\n\ny\t2\n");
    new_run(2, "<t=one.csv <t=two.tsv");
    const char *const names[] = {"B", "unused", "a"};
    const char *const cells[] = {" \"z\"", "", "3", NULL, NULL, "4"};
    ASSERT_OK(table_io_add_rows(io, "t", names, 3, cells, 1));
    ASSERT_OK(table_io_add_rows(io, "t", names, 3, cells + 3, 1));
    EXPECT_TEXT(read_table("t a:int b"), "1 \"x\"; 2 \"y\"; 3 \" \\\"z\\\"\"; 4 _");
    EXPECT_TEXT(trace_table("t a:int b"),
                "one.csv:2=1 two.tsv:3=2 table t, row 1=3 table t, row 2=4");
    ASSERT_OK(table_io_add_rows(io, "none", names, 3, NULL, 0));
    EXPECT_TEXT(read_table("none a"), "");
    EXPECT_WORDS(read_table("none c"), "3: ", "missing");
}

static Status append_to_input(G_GNUC_UNUSED void *data, G_GNUC_UNUSED unsigned worker,
                              G_GNUC_UNUSED const Batch *batch) {
    FILE *file = fopen("t.csv", "a");
    fputs("2\n", file);
    fclose(file);
    return STATUS_OK;
}

Test(reader, a_file_that_is_still_being_written_is_refused) {
    put_file("t.csv", "a\n1\n");
    cr_expect_eq(table_io_read(io, schema_of("t a", TABLE_INPUT), append_to_input, NULL),
                 STATUS_IO);
    EXPECT_WORDS(messages(), "changed while it was read");
}

static Status drop(G_GNUC_UNUSED void *data, G_GNUC_UNUSED unsigned worker,
                   G_GNUC_UNUSED const Batch *batch) {
    return STATUS_OK;
}

Test(reader, memory_follows_neither_the_file_nor_a_repeating_column) {
    put_rows("a\n", 2000000, "north\n", "south\n", 0, 2);
    ASSERT_OK(table_io_read(io, schema_of("t a", TABLE_INPUT), drop, NULL));
    cr_expect_lt(memory_peak(context->memory), 5 << 20);
}
