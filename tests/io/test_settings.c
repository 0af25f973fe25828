#include <sys/stat.h>

#include "io/fixture.h"

TestSuite(settings, .init = fixture_start, .fini = fixture_end);

Test(settings, unknown_keys_and_unfit_values_are_mistakes) {
    static const char *const CASES[][3] = {
        {"delimeter", ";", "did you mean \"delimiter\""},
        {"delimiter", "ab", "semicolon"},
        {"delimiter", "\"", "semicolon"},
        {"format", "xml", "jsonl"},
        {"encoding", "klingon", "iconv"},
        {"encoding", "ascii//IGNORE", "iconv"},
        {"date", "ydm", "dmy"},
        {"decimal", "2", "comma"},
        {"raw", "maybe", "true"},
        {"rejects", "", "path"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        new_run(1, NULL);
        cr_expect_eq(table_io_set_option(io, "t", CASES[i][0], CASES[i][1]), STATUS_PROGRAM);
        EXPECT_WORDS(messages(), CASES[i][2]);
    }
}

static const char *check_names(const char *settings) {
    new_run(1, settings);
    Status status = table_io_check_names(io, (const char *const[]){"registry", NULL},
                                         (const char *const[]){"bills", NULL});
    cr_expect_eq(status, messages()[0] ? STATUS_PROGRAM : STATUS_OK);
    return messages();
}

Test(settings, names_must_be_the_programs) {
    EXPECT_TEXT(check_names("<registry=a >bills=b registry.date=dmy bills.raw=true"), "");
    EXPECT_WORDS(check_names("<registy=a"), "reads no table", "did you mean \"registry\"");
    EXPECT_WORDS(check_names(">registry=a"), "writes no table", "\"bills\"");
    EXPECT_WORDS(check_names("bill.raw=true"), "did you mean \"bills\"");
    EXPECT_WORDS(check_names("bills.rejects=r.csv"), "no effect", "only writes");
}

Test(settings, outputs_and_standard_streams_are_bound_once) {
    new_run(1, "<a=- >b=b.csv");
    cr_expect(!table_io_uses_standard_stream(io, TABLE_OUTPUT));
    cr_expect_eq(table_io_bind(io, TABLE_INPUT, "c", "/dev/stdin"), STATUS_PROGRAM);
    cr_expect_eq(table_io_bind(io, TABLE_OUTPUT, "b", "c.csv"), STATUS_PROGRAM);
    EXPECT_WORDS(messages(), "only one table", "bound twice");
}

Test(settings, default_places_hold_the_unbound_tables) {
    cr_assert_eq(mkdir("in", 0700), 0);
    put_file("in/a.tsv", "x\ty\n1\t2\n");
    put_file("b.txt", "y:x\n3:4\n");
    new_run(1, "<=in >=out <b=b.txt b.delimiter=: c.format=jsonl");
    EXPECT_TEXT(read_table("a x:int"), "1");
    EXPECT_TEXT(read_table("b x:int"), "4");
    EXPECT_TEXT(stage_table("c x", "(1,)"), "ok");
    EXPECT_TEXT(stage_table("d x", "(1,)"), "ok");
    EXPECT_TEXT(commit_tables(), "ok");
    EXPECT_TEXT(folder_listing("out"), "c.jsonl d.csv");
    new_run(1, "<=in a.query=VALUES(1)");
    EXPECT_WORDS(read_table("a x"), "2: ", "needs a database");
}

Test(settings, a_place_of_an_unknown_kind_is_refused_unseen) {
    static const char *const SETTINGS[] = {"<=mysql://ann:sesame@127.0.0.1/town",
                                           "<=password=sesame", "<=postgresql:/ann:sesame@town"};
    for (size_t i = 0; i < G_N_ELEMENTS(SETTINGS); i++) {
        new_run(1, SETTINGS[i]);
        EXPECT_WORDS(read_table("t x"), "2: ", "postgresql://");
        cr_expect(!strstr(messages(), "sesame"));
    }
}
