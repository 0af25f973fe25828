#include <zlib.h>

#include "io/fixture.h"

TestSuite(writer, .init = fixture_start, .fini = fixture_end);

static const char *write_as(const char *path, const char *settings, const char *declaration,
                            const char *tuples) {
    new_run(2, keep(g_strconcat(">t=", path, settings, NULL)));
    const char *staged = stage_table(declaration, tuples);
    if (strcmp(staged, "ok") != 0) {
        return staged;
    }
    EXPECT_TEXT(commit_tables(), "ok");
    return file_text(path);
}

#define MIXED "((\"a,\\\"b\\\"\\n\",-0.5,true),(\" é\",12,f(\"x\",1)),(\"\",1.25,-a))"

Test(writer, every_format) {
    EXPECT_TEXT(write_as("t.csv", "", "t s n:decimal:2 x", MIXED),
                "s,n,x\n\"a,\"\"b\"\"\n\",-0.50,true\n\" é\",12.00,\"f(\"\"x\"\",1)\"\n"
                "\"\",1.25,-a\n");
    EXPECT_TEXT(write_as("t.jsonl", "", "t s n x", MIXED),
                "{\"s\":\"a,\\\"b\\\"\\n\",\"n\":-0.5,\"x\":true}\n"
                "{\"s\":\" é\",\"n\":12,\"x\":\"f(\\\"x\\\",1)\"}\n"
                "{\"s\":\"\",\"n\":1.25,\"x\":\"-a\"}\n");
    EXPECT_TEXT(write_as("t.tsv", "", "t s n", "((\"a,b\",1.5),)"), "s\tn\na,b\t1.5\n");
    EXPECT_TEXT(write_as("t.csv", " t.decimal=comma", "t s n", "((a,1.5),)"), "s;n\na;1,5\n");
    EXPECT_TEXT(write_as("t.csv", " t.decimal=comma t.delimiter=,", "t n", "(1.5,)"),
                "n\n\"1,5\"\n");
    EXPECT_TEXT(write_as("t.csv", "", "t x:term", "(\"a\",b)"), "x\n\"\"\"a\"\"\"\nb\n");
    EXPECT_TEXT(write_as("t.csv", "", "t a b", "()"), "a,b\n");
}

Test(writer, encodings) {
    EXPECT_TEXT(write_as("t.csv", " t.encoding=windows-1252", "t s", "(\"é\",)"), "s\n\xe9\n");
    EXPECT_TEXT(write_as("t.csv", " t.encoding=utf-8-bom", "t s", "(\"é\",)"), "\ufeffs\né\n");
    EXPECT_TEXT(write_as("t.csv", " t.encoding=utf-16", "t s", "(\"é\",)"), "\xff\xfes");
    EXPECT_TEXT(read_table("t s"), "\"é\"");
    EXPECT_WORDS(write_as("t.csv", " t.encoding=ascii", "t s", "(\"aŁ\",)"), "3: ", "\"Ł\"");
}

#define FORMULAS "(\"=1+1\",\"@a,b\",\"+A1\",\"-2+3\",\"-5\",\"-\",-7,\"a=b\")"

Test(writer, formulas_are_guarded_in_csv_only) {
    EXPECT_TEXT(write_as("t.csv", "", "t s", FORMULAS),
                "s\n'=1+1\n\"'@a,b\"\n'+A1\n'-2+3\n-5\n-\n-7\na=b\n");
    EXPECT_WORDS(messages(), "warning", "4 strings", "--set t.raw=true");
    EXPECT_TEXT(write_as("t.csv", " t.raw=true", "t s", "(\"=1\",)"), "s\n=1\n");
    EXPECT_TEXT(messages(), "");
    EXPECT_TEXT(write_as("t.tsv", "", "t s", "(\"=1\",)"), "s\n=1\n");
    EXPECT_TEXT(write_as("t.jsonl", "", "t s", "(\"=1\",)"), "{\"s\":\"=1\"}\n");
}

Test(writer, values_must_fit_their_types) {
    EXPECT_WORDS(write_as("t.csv", "", "t id n:decimal:2", "((a,1),(b,0.125))"),
                 "3: ", "column n: 0.125, in the row of b,", "@round");
    EXPECT_WORDS(write_as("t.csv", "", "t n:int", "(1.5,)"), "3: ", "whole");
    EXPECT_WORDS(write_as("t.csv", "", "t n:decimal", "(a,)"), "3: ", "not a number");
    EXPECT_WORDS(write_as("t.csv", "", "t d:date", "(\"2026-02-30\",)"), "3: ", "not a date");
    EXPECT_WORDS(write_as("t.csv", "", "t b:bool", "(1,)"), "3: ", "neither");
    EXPECT_WORDS(write_as("t.ods", "", "t a", "(1,)"), "2: ", "format");
    EXPECT_TEXT(folder_listing("."), "");
}

Test(writer, many_rows_keep_their_order_on_any_thread_count) {
    enum { COUNT = 100000 };
    g_autoptr(GString) expected = g_string_new("id,n\n");
    for (int i = 0; i < COUNT; i++) {
        g_string_append_printf(expected, "key-%d,%d\n", i, i);
    }
    for (unsigned threads = 1; threads <= 5; threads += 4) {
        new_run(threads, ">packed=t.csv.gz");
        Rows rows = numbered_rows(COUNT);
        ASSERT_OK(table_io_stage(io, schema_of("t id n", TABLE_OUTPUT), &rows));
        ASSERT_OK(table_io_stage(io, schema_of("packed id n", TABLE_OUTPUT), &rows));
        rows_free(&rows);
        EXPECT_TEXT(commit_tables(), "ok");
        EXPECT_TEXT(file_text("t.csv"), expected->str);
        gzFile file = gzopen("t.csv.gz", "rb");
        char *unpacked = g_malloc0(expected->len + 2);
        gzread(file, unpacked, (unsigned)expected->len + 1);
        cr_expect(!gzdirect(file));
        cr_expect_eq(gzclose(file), Z_OK);
        EXPECT_TEXT(keep(unpacked), expected->str);
    }
}

Test(writer, what_is_written_reads_back) {
    static const char *const PATHS[] = {"t.csv",     "t.tsv",  "t.jsonl", "t.jsonl.gz",
                                        "t.tsv.zst", "t.xlsx", "t.db"};
    for (size_t i = 0; i < G_N_ELEMENTS(PATHS); i++) {
        const char *declaration = "t s n:decimal d:date b:bool x:term";
        write_as(PATHS[i], keep(g_strconcat(" <t=", PATHS[i], NULL)), declaration,
                 "((\" a\t\\\"\\n\\\\ \",1.234,\"2026-12-21\",false,f(\"x\",(1,2))),)");
        EXPECT_TEXT(read_table(declaration),
                    "\" a\t\\\"\\n\\\\ \" 1.234 \"2026-12-21\" false f(\"x\",(1,2))");
    }
}
