/* Reading JSON Lines. */
#include "io/fixture.h"

TestSuite(json, .init = fixture_start, .fini = fixture_end);

#define TOWN "t id birth_year:int"

static const char *read_json(const char *text) {
    put_file("t.csv", text);
    new_run(2, "t.format=jsonl <t=t.csv");
    return read_table(TOWN);
}

Test(json, json_lines) {
    put_file("t.jsonl",
             "{\"x\":[{\"id\":\"]\"}], \"birthYear\" : 1.98e3, \"id\":\"\\u00c9mile\"}\r\n"
             "\n{\"ID\":1,\"id\":\"Zoe\\u0308\",\"birth_year\":null}");
    EXPECT_TEXT(read_table(TOWN), "\"Zoë\" _; \"Émile\" 1980");
    EXPECT_TEXT(read_json("{\"id\":\"\\ud83d\\ude00\\\"\\/\",\"birth_year\":\"7\"}"),
                "\"😀\\\"/\" 7");
    put_file("u.ndjson", "{\"a\":1.234,\"b\":true}\n{\"a\":\"1,5\",\"b\":false}\n");
    new_run(1, "<u=u.ndjson");
    EXPECT_TEXT(read_table("u a:decimal b:bool"), "1.234 true; 1.5 false");
}

Test(json, bad_json_lines) {
#define FIRST "{\"id\":\"a\",\"birth_year\":1}\n"
    EXPECT_WORDS(read_json(FIRST "{\"id\":\"b\""), "3: ", "t.csv:2", "not one JSON object");
    EXPECT_WORDS(read_json(FIRST "{\"id\":\"b\",}"), "3: ", "not one JSON object");
    EXPECT_WORDS(read_json(FIRST "{\"id\":\"b\"}{}"), "3: ", "not one JSON object");
    EXPECT_WORDS(read_json(FIRST "{\"birth_year\":-Infinity}"), "3: ", "not a number");
    EXPECT_WORDS(read_json(FIRST "{\"id\":[1]}"), "3: ", "column id", "array");
    EXPECT_WORDS(read_json(FIRST "{\"id\":1,\"id\":2}"), "3: ", "second value");
    EXPECT_WORDS(read_json(FIRST "{\"id\":\"\\ud83d\"}"), "3: ", "UTF-8");
    EXPECT_WORDS(read_json("{\"id\":1,\"birth_yr\":2}"), "3: ", "did you mean \"birth_yr\"");
    EXPECT_WORDS(read_json("[1]\n[2]"), "3: ", "not JSON Lines");
}
