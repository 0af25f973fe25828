#include <sqlite3.h>

#include "io/fixture.h"

TestSuite(sqlite, .init = fixture_start, .fini = fixture_end);

static int append_row(void *out, int count, char **cells, G_GNUC_UNUSED char **names) {
    for (int i = 0; i < count; i++) {
        g_string_append_printf(out, "%s%c", cells[i] ? cells[i] : "", i + 1 < count ? '|' : '\n');
    }
    return 0;
}

/* The rows that the statements give, or the error. */
static const char *sql_in(const char *path, const char *statements) {
    sqlite3 *handle;
    GString *out = g_string_new(NULL);
    sqlite3_open(path, &handle);
    if (sqlite3_exec(handle, statements, append_row, out, NULL) != SQLITE_OK) {
        g_string_assign(out, sqlite3_errmsg(handle));
    }
    sqlite3_close(handle);
    return keep(g_string_free(out, FALSE));
}

static const char *sql(const char *statements) {
    return sql_in("town.db", statements);
}

Test(sqlite, every_storage_class_is_read) {
    EXPECT_TEXT(sql_in("town", "CREATE TABLE t(\"The Id\", n, b, unused); INSERT INTO t VALUES"
                               "(' a,\"\n', 1.234, 1, x'00'), ('e\u0301', '1,5', 'no', 0),"
                               "(7, 1234567890123456.0, NULL, 0), (NULL, NULL, NULL, 0),"
                               "(x'41', 0.1 + 0.2, '', 0), (x'', -9223372036854775808, 0, 0)"),
                "");
    new_run(2, "<=town");
    EXPECT_TEXT(
        read_table("t the_id n:decimal b:bool"),
        "\" a,\\\"\\n\" 1.234 true; \"7\" 1234567890123456 _; \"A\" 0.3 _; \"é\" 1.5 false; "
        "_ -9223372036854775808 false; _ _ _");
}

Test(sqlite, faults_name_the_table_and_row) {
    sql("CREATE TABLE t(id, n); INSERT INTO t VALUES ('a\nb', 1), (NULL, NULL), ('c', 'x')");
    new_run(2, "<=town.db");
    EXPECT_WORDS(read_table("t id n:int"), "3: ", "table t in town.db, row 3: column n: \"x\"");
    EXPECT_WORDS(read_table("t idd"), "3: ", "did you mean \"id\"");
    EXPECT_WORDS(read_table("absent id"), "5: ", "no such table");
    put_file("text.db", "id\nthis is not a database, whatever its name says\n");
    new_run(2, "<a=absent.db <b=text.db");
    EXPECT_WORDS(read_table("a id"), "5: ", "absent.db");
    EXPECT_WORDS(read_table("b id"), "5: ", "not a database");
    EXPECT_TEXT(folder_listing("."), "text.db town.db");
}

static const char *read_query(const char *query) {
    new_run(2, "<=town.db");
    ASSERT_OK(table_io_set_option(io, "q", "query", query));
    return read_table("q x:int");
}

Test(sqlite, a_query_only_reads) {
    sql("CREATE TABLE t(n); INSERT INTO t VALUES (1), (2)");
    EXPECT_TEXT(read_query("SELECT n, n * 10 AS x FROM t; -- tens"), "10; 20");
    EXPECT_TEXT(trace_table("q x:int"),
                "the query for q in town.db, row 1=10 the query for q in town.db, row 2=20");
    EXPECT_WORDS(read_query("DELETE FROM t RETURNING n AS x"), "5: ", "one SELECT");
    EXPECT_WORDS(read_query("SELECT 1 AS x; DELETE FROM t"), "5: ", "one SELECT");
    EXPECT_WORDS(read_query("SELEC"), "5: ", "syntax error");
    EXPECT_TEXT(sql("SELECT count(*) FROM t"), "2\n");
}

Test(sqlite, the_time_limit_ends_a_query_and_a_wait_for_a_lock) {
    sql("CREATE TABLE t(n)");
    new_run(1, "<=town.db");
    ASSERT_OK(table_io_set_option(io, "q", "query",
                                  "WITH r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) "
                                  "SELECT max(n) AS x FROM r"));
    context->deadline = g_get_monotonic_time() + 50000;
    EXPECT_TEXT(read_table("q x"), "4: ");

    new_run(1, "<=town.db");
    sqlite3 *other;
    sqlite3_open("town.db", &other);
    sqlite3_exec(other, "BEGIN EXCLUSIVE", NULL, NULL, NULL);
    context->deadline = g_get_monotonic_time() + 50000;
    EXPECT_TEXT(read_table("t n"), "4: ");
    sqlite3_close(other);
}

Test(sqlite, inputs_share_one_snapshot) {
    sql("PRAGMA journal_mode = WAL; CREATE TABLE a(n); CREATE TABLE b(n);"
        "INSERT INTO a VALUES (1); INSERT INTO b VALUES (1)");
    new_run(2, "<a=town.db <b=./town.db");
    EXPECT_TEXT(read_table("a n:int"), "1");
    EXPECT_TEXT(sql("UPDATE a SET n = 2; UPDATE b SET n = 2"), "");
    EXPECT_TEXT(read_table("b n:int"), "1");
}

Test(sqlite, the_snapshot_ends_with_the_last_input) {
    sql("CREATE TABLE a(n); CREATE TABLE b(n)");
    new_run(2, "<=town.db");
    ASSERT_OK(table_io_check_names(io, (const char *const[]){"a", "b", NULL},
                                   (const char *const[]){NULL}));
    read_table("a n");
    EXPECT_TEXT(sql("INSERT INTO b VALUES (1)"), "database is locked");
    read_table("b n");
    EXPECT_TEXT(sql("INSERT INTO b VALUES (1)"), "");
}

Test(sqlite, a_new_table_gets_fitting_types_and_quoted_names) {
    new_run(2, ">=town.db t.table=x\";DROP--");
    EXPECT_TEXT(stage_table("t a\"b i n long b", "((\"');--\",1,1.5,0.1234567890123456,true),"
                                                 "(f(1),2,2,1,false))"),
                "ok");
    EXPECT_TEXT(commit_tables(), "ok");
    EXPECT_TEXT(sql("SELECT sql FROM sqlite_master"),
                "CREATE TABLE \"x\"\";DROP--\" (\"a\"\"b\" TEXT, \"i\" INTEGER, \"n\" NUMERIC, "
                "\"long\" TEXT, \"b\" BOOLEAN)\n");
    EXPECT_TEXT(sql("SELECT *, typeof(n) FROM \"x\"\";DROP--\""),
                "');--|1|1.5|0.1234567890123456|1|real\nf(1)|2|2|1|0|integer\n");
}

#define BILLS                                                                                      \
    "CREATE TABLE a(note DEFAULT 'kept', ID UNIQUE ON CONFLICT IGNORE, n REAL);"                   \
    "CREATE TABLE b(id CHECK (id > 0)); INSERT INTO a(id) VALUES (9); INSERT INTO b VALUES (9)"

Test(sqlite, an_existing_table_keeps_its_schema_even_if_it_was_read) {
    sql(BILLS);
    const char *before = sql("SELECT * FROM sqlite_master");
    new_run(2, "<=town.db >=town.db");
    EXPECT_TEXT(read_table("a id:int"), "9");
    EXPECT_TEXT(stage_table("a id", "(1,2)"), "ok");
    EXPECT_TEXT(commit_tables(), "ok");
    EXPECT_TEXT(sql("SELECT note, id FROM a"), "kept|1\nkept|2\n");
    EXPECT_TEXT(sql("SELECT * FROM sqlite_master"), before);
}

Test(sqlite, outputs_commit_together_or_not_at_all) {
    sql(BILLS);
    new_run(2, ">=town.db >b=./town.db");
    EXPECT_TEXT(stage_table("a id", "(1,)"), "ok");
    EXPECT_WORDS(stage_table("b id", "(1,-1)"), "3: ", "table b in", "CHECK");
    EXPECT_WORDS(stage_table("a id n", "((1,1),(1,2))"), "3: ", "UNIQUE");
    EXPECT_WORDS(stage_table("a n", "(0.1234567890123456,)"), "3: ", "would round");
    EXPECT_WORDS(stage_table("a other", "(1,)"), "3: ", "\"other\" is missing");
    EXPECT_TEXT(sql("SELECT a.id, b.id FROM a, b"), "9|9\n");
}
