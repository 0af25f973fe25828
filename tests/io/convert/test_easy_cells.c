#include "base/cell/number_text.h"
#include "io/convert/plain_numbers.h"
#include "io/convert/spelling_cache.h"
#include "io/fixture.h"

TestSuite(easy_cells, .init = fixture_start, .fini = fixture_end);

enum { ROOM = 96 };

/* One batch, whose texts are followed by bytes like their own. */
typedef struct {
    char bytes[BATCH_ROWS][ROOM];
    Text texts[BATCH_ROWS];
    Value values[BATCH_ROWS];
    RowList left;
} Drawn;

static void draw(GRand *random, Text alphabet, int shortest, int longest, Drawn *batch) {
    for (size_t row = 0; row < BATCH_ROWS; row++) {
        for (int i = 0; i < longest + SPELLING_SIZE; i++) {
            batch->bytes[row][i] =
                alphabet.bytes[g_rand_int_range(random, 0, (int)alphabet.length)];
        }
        batch->texts[row] =
            (Text){batch->bytes[row], (size_t)g_rand_int_range(random, shortest, longest + 1)};
    }
    batch->left.count = 0;
}

static bool has_avx2(void) {
#ifdef __x86_64__
    return __builtin_cpu_supports("avx2");
#else
    return false;
#endif
}

static void check_numbers(const Drawn *batch, const char *pattern) {
    g_autoptr(GRegex) plain = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    for (size_t row = 0, left = 0; row < BATCH_ROWS; row++) {
        Text text = batch->texts[row];
        bool is_left = left < batch->left.count && batch->left.rows[left] == row;
        bool is_plain =
            text.length <= 16 &&
            g_regex_match_full(plain, text.bytes, (gssize)text.length, 0, 0, NULL, NULL);
        Value value = VALUE_UNDEFINED;
        Number number;
        left += is_left;
        if (!is_left && text.length > 0 && !number_read(text, CONVENTION_POINT, &number)) {
            ASSERT_OK(store_number(context->store, number, &value));
        }
        if (is_left == (is_plain && has_avx2()) || (!is_left && value != batch->values[row])) {
            cr_assert_fail("%.*s under %s", (int)text.length, text.bytes, pattern);
        }
    }
}

Test(easy_cells, plain_numbers_are_taken_and_agree_with_the_general_reader) {
    static const char *const ALPHABETS[] = {"0123456789", "00000012345678999.-", "0000009.",
                                            "01234567890123456789.-/: ,\xb0"};
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    g_autofree Drawn *batch = g_new0(Drawn, 1);
    for (size_t round = 0; round < 24; round++) {
        draw(random, text_of(ALPHABETS[round % G_N_ELEMENTS(ALPHABETS)]), 0, 18, batch);
        plain_integers_read(batch->texts, BATCH_ROWS, batch->values, &batch->left);
        check_numbers(batch, "^(-?\\d+)?$");
        batch->left.count = 0;
        plain_decimals_read(batch->texts, BATCH_ROWS, UINT_MAX, batch->values, &batch->left);
        check_numbers(batch, "^(-?\\d+(\\.\\d{0,7})?)?$");
        batch->left.count = 0;
        plain_decimals_read(batch->texts, BATCH_ROWS, 2, batch->values, &batch->left);
        check_numbers(batch, "^(-?\\d+(\\.\\d{0,2}|\\.\\d\\d0{1,5})?)?$");
    }
}

/* Gives the number of rows that the cache did not know. */
static size_t pass_through(SpellingCache *cache, Drawn *batch) {
    Value expected[BATCH_ROWS];
    ASSERT_OK(store_strings(context->store, batch->texts, BATCH_ROWS, expected));
    spelling_cache_find(cache, batch->texts, BATCH_ROWS, batch->values, &batch->left);
    Status status = STATUS_OK;
    for (size_t i = 0; i < batch->left.count && status == STATUS_OK; i++) {
        size_t row = batch->left.rows[i];
        batch->values[row] = expected[row];
        status = spelling_cache_add(cache, batch->texts[row], expected[row]);
    }
    ASSERT_OK(status);
    cr_assert_arr_eq(batch->values, expected, sizeof expected);
    return batch->left.count;
}

Test(easy_cells, the_cache_learns_spellings_of_every_length_and_gives_up_on_many) {
    g_autoptr(GRand) random = g_rand_new_with_seed(4);
    g_autofree Drawn *batch = g_new0(Drawn, 1);
    SpellingCache cache = {.memory = context->memory};
    for (int longest = 0; longest < SPELLING_SIZE; longest++) {
        size_t unknown = 0;
        for (int round = 0; round < 4; round++) {
            draw(random, LITERAL("a\0"), 0, longest, batch);
            for (size_t row = 0; row < BATCH_ROWS; row++) {
                memset(batch->bytes[row], 'a', MAX(batch->texts[row].length, 3) - 3);
            }
            unknown = pass_through(&cache, batch);
        }
        cr_assert_lt(unknown, BATCH_ROWS / 20, "up to %d bytes", longest);
    }
    for (int round = 0; round < 20; round++) {
        draw(random, LITERAL("aaaaaaab"), 20, SPELLING_SIZE + 2, batch);
        pass_through(&cache, batch);
    }
    cr_assert(cache.is_given_up);
    spelling_cache_free(&cache);
}

Test(easy_cells, a_bad_cell_is_bad_in_every_batch) {
    g_autoptr(GString) text = g_string_new("day,code,flag\n");
    for (int row = 0; row < 3 * BATCH_ROWS; row++) {
        g_string_append(text, "2026-02-30,a,no\n2026-02-28,\"a\",maybe\n");
    }
    g_string_append(text, "2026-02-28,\"a\",no\n28 Feb 2026, a,\n");
    put_file("t.csv", text->str);
    new_run(1, "t.rejects=bad.csv");
    EXPECT_TEXT(read_table("t day:date code flag:bool"),
                "\"2026-02-28\" \"a\" _; \"2026-02-28\" \"a\" false");
}

Test(easy_cells, a_string_loses_its_padding_and_quotes_at_every_length) {
    static const char *const FORMS[][2] = {{"%s", "%s"},
                                           {"%s ", "%s"},
                                           {"\t%s", "%s"},
                                           {"\" %s \"", " %s "},
                                           {"\"%s\"\"\"", "%s\\\""},
                                           {"%se\u0301", "%s\u00e9"},
                                           {"\"%se\u0301\"", "%s\u00e9"}};
    g_autoptr(GString) text = g_string_new("row,x\n");
    g_autoptr(GString) expected = g_string_new(NULL);
    for (size_t row = 0; row < 50 * G_N_ELEMENTS(FORMS); row++) {
        const char *const *form = FORMS[row % G_N_ELEMENTS(FORMS)];
        const char *middle = keep(g_strnfill(1 + row / G_N_ELEMENTS(FORMS), 'a'));
        g_string_append_printf(text, "%zu,%s\n", 100 + row, keep(g_strdup_printf(form[0], middle)));
        g_string_append_printf(expected, "%s%zu \"%s\"", row > 0 ? "; " : "", 100 + row,
                               keep(g_strdup_printf(form[1], middle)));
    }
    put_file("t.csv", text->str);
    EXPECT_TEXT(read_table("t row:int x"), expected->str);
}
