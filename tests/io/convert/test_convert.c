#include <inttypes.h>

#include "base/cell/unicode.h"
#include "io/fixture.h"

TestSuite(convert, .init = fixture_start, .fini = fixture_end);

/* `cells` are joined by bars. */
static const char *read_cells(const char *type, const char *cells, const char *settings) {
    put_file("t.csv", keep(g_strdelimit(g_strconcat("sep=\t\nx\n", cells, NULL), "|", '\n')));
    new_run(1, settings);
    return read_table(keep(g_strconcat("t x:", type, NULL)));
}

Test(convert, cells_in_every_spelling) {
    static const char *const CASES[][3] = {
        {"int", "0|7|42|365|9999|0001", "0; 1; 365; 42; 7; 9999"},
        {"int", "0|-7|+8|007|123456789|1980.0", "-7; 0; 123456789; 1980; 7; 8"},
        {"int", "9223372036854775807|-9223372036854775808",
         "-9223372036854775808; 9223372036854775807"},
        {"int", "1,234,567|1,234|1 000|1e+05", "1000; 100000; 1234; 1234567"},
        {"int", "(5)|6-|\u22127|1'000", "-5; -6; -7; 1000"},
        {"int", "NULL|NA|\\N|null|n/a", "_; _; _; _; _"},
        {"decimal", "1,234.50|1.234|.5|2.0|-0.0|1.5e-3", "0; 0.0015; 0.5; 1.234; 1234.5; 2"},
        {"decimal", "1.234|1.234,50|0,125|1\u00a0234,5", "0.125; 1234; 1234.5; 1234.5"},
        {"decimal", "1.234|12.345", "1.234; 12.345"},
        {"decimal", "0.123456789012345678|1.50000000000000000000000", "0.123456789012345678; 1.5"},
        {"decimal:2", "1.25|1.2500", "1.25; 1.25"},
        {"bool", "yes|Y|1|TRUE|t|\" On\"", "true; true; true; true; true; true"},
        {"bool", "No|n|0|False|F|0.0|NULL", "_; false; false; false; false; false; false"},
        {"date", "2026-12-21|2026/1/2|20260103", "\"2026-01-02\"; \"2026-01-03\"; \"2026-12-21\""},
        {"date", "03.04.2026", "\"2026-04-03\""},
        {"date", "03/04/2026|12/21/2026", "\"2026-03-04\"; \"2026-12-21\""},
        {"date", "3-4-2026|21-12-2026|NA", "\"2026-04-03\"; \"2026-12-21\"; _"},
        {"date", "05/05/2026", "\"2026-05-05\""},
        {"date", "21 Dec 2026|1-sept-2026|March 4, 2026",
         "\"2026-03-04\"; \"2026-09-01\"; \"2026-12-21\""},
        {"date", "2024-02-29T00:00:00.000Z|2026-01-01 00:00:00+01|1/13/2026 12:00:00 AM",
         "\"2024-02-29\"; \"2026-01-01\"; \"2026-01-13\""},
        {"term", "f(1,\"a\")|null|NULL|-3", "-3; _; f(1,\"a\"); null"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        EXPECT_TEXT(read_cells(CASES[i][0], CASES[i][1], NULL), CASES[i][2]);
    }
}

Test(convert, bad_and_ambiguous_cells_stop_the_run) {
    static const char *const CASES[][3] = {
        {"int", "-", "not a number"},
        {"int", "1 2", "not a number"},
        {"int", "12:", "not a number"},
        {"int", "1.5", "not a whole number"},
        {"int", "9223372036854775808", "does not fit"},
        {"int", "1e999", "does not fit"},
        {"int", "1.23457E+11", "spreadsheet"},
        {"int", "1.000", "--set t.decimal=comma"},
        {"decimal", "1,234|12", "--set t.decimal=point"},
        {"decimal", "1,5|2,5|3.5", "\"3.5\" does not have the column's decimal mark"},
        {"decimal", "1,23,4", "not a number"},
        {"decimal", ".", "not a number"},
        {"decimal", "NaN", "not a number"},
        {"decimal", "12345678901234567890.1234567890123456789", "does not fit"},
        {"decimal:2", "0.125", "more decimal places"},
        {"bool", "2", "not a boolean"},
        {"bool", "\x11", "not a boolean"},
        {"date", "03/04/2026|05/06/2026", "--set t.date=dmy"},
        {"date", "13/04/2026|04/13/2026", "order of day and month"},
        {"date", "2026-02-29", "not a date"},
        {"date", "21.12.26", "not a date"},
        {"date", "46377", "spreadsheet"},
        {"date", "2026-12-21 00:00:01", "time of day"},
        {"date", "2026-12-21 12:00 PM", "time of day"},
        {"term", "f(X)", "not a ground term"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        EXPECT_WORDS(read_cells(CASES[i][0], CASES[i][1], NULL), "3: ", CASES[i][2]);
    }
    put_file("u.csv", "id;x\na;1.234\n");
    EXPECT_WORDS(read_table("u x:decimal"), "3: ", "ambiguous");
}

Test(convert, options_settle_what_the_cells_do_not) {
    EXPECT_TEXT(read_cells("decimal", "1,234", "t.decimal=comma"), "1.234");
    EXPECT_TEXT(read_cells("decimal", "1.234", "t.decimal=comma"), "1234");
    EXPECT_TEXT(read_cells("decimal", "1,234", "t.decimal=point"), "1234");
    EXPECT_TEXT(read_cells("date", "03/04/2026", "t.date=dmy"), "\"2026-04-03\"");
    EXPECT_TEXT(read_cells("date", "03/04/2026", "t.date=MM/DD/YYYY"), "\"2026-03-04\"");
    EXPECT_TEXT(read_cells("int", "-|9999|5", "t.null=- t.null=9999"), "5; _; _");
    EXPECT_TEXT(read_cells("string", "?|NA", "t.null=?"), "\"NA\"; _");
}

Test(convert, one_column_under_two_types) {
    put_file("t.csv", "x\n007\n");
    EXPECT_TEXT(read_table("t x x:int"), "\"007\" 7");
}

Test(convert, integers_of_every_length_agree_with_printf) {
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    g_autoptr(GString) text = g_string_new("row,x\n");
    g_autoptr(GString) expected = g_string_new(NULL);
    for (int row = 10000; row < 15000; row++) {
        uint64_t bits = (uint64_t)g_rand_int(random) << 32 | g_rand_int(random);
        int64_t number = (int64_t)bits >> g_rand_int_range(random, 0, 64);
        g_string_append_printf(text, "%d,%" PRId64 "\n", row, number);
        g_string_append_printf(expected, "%s%d %" PRId64, expected->len ? "; " : "", row, number);
    }
    put_file("t.csv", text->str);
    EXPECT_TEXT(read_table("t row:int x:int"), expected->str);
}

Test(convert, composing_agrees_with_glib_for_every_character) {
    for (gunichar character = 1; character < 0x30000; character++) {
        if (!g_unichar_validate(character)) {
            continue;
        }
        char text[16] = "e";
        g_unichar_to_utf8(character, text + 1);
        g_autofree char *normal = g_utf8_normalize(text, -1, G_NORMALIZE_NFC);
        if (strlen(normal) > UNICODE_GROWTH * strlen(text) ||
            (unicode_is_composed(text_of(text)) && strcmp(normal, text) != 0)) {
            cr_assert_fail("U+%04X", character);
        }
    }
    g_autoptr(GString) text = g_string_new(NULL);
    for (int i = 0; i < 500; i++) {
        g_string_append(text, i % 3 ? "e\u0323\u0302" : "\u1112\u1161\u11ab");
    }
    char *composed = g_malloc0(text->len * UNICODE_GROWTH);
    unicode_compose(text_of(text->str), composed);
    EXPECT_TEXT(keep(composed), keep(g_utf8_normalize(text->str, -1, G_NORMALIZE_NFC)));
}
