/* Files as people save them. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "io/fixture.h"

TestSuite(forms, .init = fixture_start, .fini = fixture_end);

#define TOWN "t id birth_year:int"
#define CLEAN "id,note,birth_year\nÉmile,\"a, b\",1980\nZoë,,\n"
#define ROWS "\"Zoë\" _; \"Émile\" 1980"

static const char *read_bytes(Text bytes, const char *settings) {
    put_bytes("t.csv", bytes);
    new_run(2, settings);
    return read_table(TOWN);
}

static const char *read_text(const char *text) {
    return read_bytes(text_of(text), NULL);
}

static Text encoded(const char *text, const char *encoding) {
    gsize length;
    const char *bytes = keep(g_convert(text, -1, encoding, "UTF-8", NULL, &length, NULL));
    return (Text){bytes, length};
}

static void append_gzip(const char *path, const char *text) {
    gzFile file = gzopen(path, "ab");
    gzputs(file, text);
    gzclose(file);
}

Test(forms, every_layout_gives_the_clean_rows_without_a_word) {
    static const char *const TEXTS[] = {
        CLEAN,
        ("\ufeff" CLEAN),
        "id,birth_year\r\nÉmile,1980\r\nZoë,\r\n",
        "id,birth_year\rÉmile,1980\rZoë,\r",
        "id,birth_year\rÉmile,1980\r\nZoë,\n",
        "id,birth_year\nZoë,\nÉmile,1980",
        "id,birth_year\nE\u0301mile,1980\nZoe\u0308,\n",
        "id;note;birth_year\nÉmile;a, b;1980\nZoë;;\n",
        "id\tnote\tbirth_year\nÉmile\t5'11\"\t1980\nZoë\t\t\n",
        "id|birth_year\nÉmile|1980\nZoë|\n",
        "sep=;\r\nid;birth_year\r\nÉmile;1980\r\nZoë;\r\n",
        "\"sep=~\"\nid~birth_year\nÉmile~1980\nZoë~\n",
        ("The \"registry\", 2026\n\n" CLEAN),
        ("\"Unclosed title\nRegistry,,\n" CLEAN),
        "\nid,birth_year\n\nÉmile,1980\n,\n  \n,,,\nZoë,\n\n\x1a",
        " id , birth_year \n Émile\u00a0, 1980\t\n  \"Zoë\" , \n",
        "\"id\",\"birth_year\"\r\n\"Émile\",\" 1980\"\r\n\"Zoë\",\"\"\r\n",
        "Birth Year,ID\n1980,Émile\n,Zoë\n",
        "ID,id,birthYear,x,x,\n1,Émile,1980,,,\n2,Zoë,,,,\n",
        "id,note,birth_year\nÉmile,\"two\n\"\"lines\"\"\",1980.0\nZoë,,NA\n",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(TEXTS); i++) {
        EXPECT_TEXT(read_text(TEXTS[i]), ROWS);
        EXPECT_TEXT(messages(), "");
    }
}

Test(forms, quotes_keep_what_they_hold) {
    EXPECT_TEXT(read_text("id,birth_year\n\" a \",1\n\"b\r\n\"\"c\"\"\",2\nd\"e,3\n007,4\nNA,5\n"),
                "\" a \" 1; \"007\" 4; \"NA\" 5; \"b\r\\n\\\"c\\\"\" 2; \"d\\\"e\" 3");
}

Test(forms, encodings_are_recognised) {
    static const char *const MARKED[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    for (size_t i = 0; i < G_N_ELEMENTS(MARKED); i++) {
        EXPECT_TEXT(read_bytes(encoded("\ufeff" CLEAN, MARKED[i]), NULL), ROWS);
    }
    EXPECT_TEXT(read_bytes(encoded(CLEAN, "UTF-16LE"), NULL), ROWS);
    EXPECT_TEXT(read_bytes(encoded(CLEAN, "UTF-16BE"), NULL), ROWS);
    EXPECT_TEXT(read_bytes(encoded(CLEAN, "WINDOWS-1252"), NULL), ROWS);
    EXPECT_WORDS(messages(), "warning", "--set t.encoding=windows-1252");
    EXPECT_TEXT(read_bytes(encoded(CLEAN, "CP850"), "t.encoding=cp850"), ROWS);
    EXPECT_TEXT(messages(), "");
    put_bytes("u.csv", encoded("Größe\n€ œ\n", "WINDOWS-1252"));
    EXPECT_TEXT(read_table("u größe"), "\"€ œ\"");
}

Test(forms, broken_encodings_are_refused) {
    EXPECT_WORDS(read_text("id,birth_year\nZoë,1\nx\xe9,2\n"), "3: ", "t.csv:3", "x\\xE9", "UTF-8");
    EXPECT_WORDS(read_text("\ufeffid,birth_year\nx\xe9,2\n"), "3: ", "t.csv:2", "UTF-8");
    EXPECT_WORDS(read_text("id,birth_year\nx\x81,2\n"), "3: ", "t.encoding");
    EXPECT_WORDS(read_bytes(LITERAL("id,birth_year\na\0b,2\n"), NULL), "3: ", "zero byte");
    Text cut = encoded("\ufeff" CLEAN, "UTF-16LE");
    cut.length--;
    EXPECT_WORDS(read_bytes(cut, NULL), "3: ", "t.csv:3", "UTF-16LE");
}

Test(forms, gzip_is_unpacked_and_checked) {
    append_gzip("t.csv.gz", "id,birth_year\nÉmile,1980\n");
    append_gzip("t.csv.gz", "Zoë,\n");
    EXPECT_TEXT(read_table(TOWN), ROWS);
    struct stat status;
    cr_assert_eq(stat("t.csv.gz", &status), 0);
    char *bytes = (char *)file_text("t.csv.gz");
    EXPECT_WORDS(read_bytes((Text){bytes, status.st_size - 3}, NULL), "3: ", "cut short");
    bytes[status.st_size - 6] ^= 1;
    EXPECT_WORDS(read_bytes((Text){bytes, status.st_size}, NULL), "3: ", "damaged");
}

Test(forms, standard_input_can_be_read_and_traced) {
    int ends[2];
    cr_assert_eq(pipe(ends), 0);
    cr_assert_gt(write(ends[1], CLEAN, strlen(CLEAN)), 0);
    close(ends[1]);
    dup2(ends[0], STDIN_FILENO);
    new_run(2, "<t=-");
    cr_expect(table_io_uses_standard_stream(io, TABLE_INPUT));
    EXPECT_TEXT(read_table(TOWN), ROWS);
    EXPECT_TEXT(trace_table(TOWN), "standard input:2=\"Émile\" standard input:3=\"Zoë\"");
}

static void *feed_late(void *path) {
    g_usleep(100000);
    append_gzip(path, "{\"id\":\"Émile\",\"birth_year\":1980}\n{\"id\":\"Zoë\"}");
    return NULL;
}

Test(forms, a_named_pipe_is_awaited_within_the_time_limit) {
    cr_assert_eq(mkfifo("pipe", 0600), 0);
    new_run(2, "<t=pipe");
    context->deadline = g_get_monotonic_time() + 20000;
    EXPECT_TEXT(read_table(TOWN), "4: ");
    new_run(2, "<t=pipe");
    GThread *feeder = g_thread_new(NULL, feed_late, "pipe");
    EXPECT_TEXT(read_table(TOWN), ROWS);
    g_thread_join(feeder);
}

Test(forms, faults_name_their_place_and_cause) {
    static const char *const CASES[][3] = {
        {"id,birth_year\na,1\nb\n", "t.csv:3", "too short"},
        {"id,birth_year\na,1\nb,2,\n", "t.csv:3", "too long"},
        {"id,birth_year\n\"a\n\",1\n\"b,2\nc,3\n", "t.csv:4", "unclosed quote"},
        {"id,birth_year\n\"a,1\n\"b\",2\n", "t.csv:2", "unclosed quote"},
        {"id,birth_year\n\"a\"b,1\n", "t.csv:2", "after a closing quote"},
        {"id,birth_year\na,1\nid,birth_year\n", "t.csv:3", "repeats the header"},
        {"id,birth_year\r\na,19x0\r\n", "t.csv:2: column 2 (birth_year)", "\"19x0\""},
        {"Title\nid;birht_year\na;1\n", "t.csv:2", "did you mean \"birht_year\""},
        {"id,birth_year,id\n", "\"id\"", "twice"},
        {"ID,Id,birth_year\n", "\"id\"", "twice"},
        {"\"id,birth_year\na,1\n", "t.csv:1", "quote"},
        {"", "t.csv", "is empty"},
        {"\ufeff\n \n", "t.csv", "is empty"},
        {"PK\3\4 and more", "t.csv", "workbook"},
        {"\xd0\xcf\x11\xe0\xa1\xb1", "t.csv", "workbook"},
        {"PAR1\x15\4", "t.csv", "Parquet"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const char *result = read_text(CASES[i][0]);
        cr_expect(g_str_has_prefix(result, "3: "), "case %zu: %s", i, result);
        EXPECT_WORDS(result, CASES[i][1], CASES[i][2]);
    }
    EXPECT_TEXT(read_text("id,birth_year"), "");
    EXPECT_WORDS(read_table("absent id"), "5: ", "absent.csv", "No such file", "-i absent=FILE");
}

Test(forms, rows_above_the_header_are_not_dropped_silently) {
    EXPECT_TEXT(read_text("a,1\nid,birth_year\nb,2\n"), "\"b\" 2");
    EXPECT_WORDS(messages(), "t.csv:1", "look like rows");
}

Test(forms, a_row_of_totals_is_not_read_silently) {
    EXPECT_TEXT(read_text("id,birth_year\na,1\n\"Total:\",1\n\n"), "\"Total:\" 1; \"a\" 1");
    EXPECT_WORDS(messages(), "t.csv:3", "looks like a total");
    read_text("id,birth_year\nTotal Fitness,1\nTotally,1\n");
    EXPECT_TEXT(messages(), "");
}

Test(forms, a_title_that_names_the_only_column_is_no_header) {
    put_file("t.csv", "Name\nname,age\nAda,36\n");
    EXPECT_TEXT(read_table("t name"), "\"Ada\"");
}

Test(forms, a_cell_may_be_long_up_to_the_limit) {
    g_autofree char *filler = g_strnfill(17 << 20, 'x');
    const char *text = keep(g_strconcat("id,note,birth_year\na,,1\nb,", filler, ",2\n", NULL));
    EXPECT_WORDS(read_bytes(text_of(text), "t.rejects=r.csv"), "4: ", "t.csv:3", "16 MiB");
    EXPECT_WORDS(read_text(filler), "4: ", "header", "16 MiB");
    text = keep(g_strconcat("id,note,birth_year\na,\"\",1\nb,\"open,2\n", filler, NULL));
    EXPECT_WORDS(read_text(text), "3: ", "t.csv:3", "unclosed quote");
    filler[15 << 20] = '\0';
    text = keep(g_strconcat("id,note,birth_year\na,\"", filler, "\",1\nb,,2\n", NULL));
    EXPECT_TEXT(read_text(text), "\"a\" 1; \"b\" 2");
}
