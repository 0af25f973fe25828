/* Runs under with_postgres.sh. Each test has a database of its own. */
#include <unistd.h>

#include "io/fixture.h"

static const char *password;
static const char *server; /* HOST:PORT/DATABASE */
static const char *url;

/* What psql prints, errors included. */
static const char *psql(const char *database, const char *statements) {
    const char *arguments[] = {"psql", "-XAtq", "-d", database, "-c", statements, NULL};
    g_auto(GStrv) environment = g_environ_setenv(g_get_environ(), "PGPASSWORD", password, TRUE);
    g_autofree char *out = NULL;
    g_autofree char *errors = NULL;
    cr_assert(g_spawn_sync(NULL, (char **)arguments, environment, G_SPAWN_SEARCH_PATH, NULL, NULL,
                           &out, &errors, NULL, NULL));
    return keep(g_strconcat(out, errors, NULL));
}

static const char *sql(const char *statements) {
    return psql(url, statements);
}

static void run_on(const char *place) {
    new_run(2, keep(g_strdup_printf("<=%s >=%s", place, place)));
}

static void start(void) {
    fixture_start();
    password = g_getenv("SERVER_PASSWORD");
    cr_assert(password, "run this suite under tests/io/with_postgres.sh");
    EXPECT_TEXT(psql("postgres", keep(g_strdup_printf("CREATE DATABASE town%d", getpid()))), "");
    server =
        keep(g_strdup_printf("%s:%s/town%d", g_getenv("PGHOST"), g_getenv("PGPORT"), getpid()));
    url = keep(g_strdup_printf("postgresql://stratal:%s@%s", password, server));
    run_on(url);
}

static void end(void) {
    cr_expect(!strstr(messages(), password), "%s", messages());
    fixture_end();
}

TestSuite(postgres, .init = start, .fini = end);

Test(postgres, every_type_is_read) {
    sql(keep(g_strdup_printf("ALTER DATABASE town%d SET DateStyle = 'SQL, DMY'", getpid())));
    EXPECT_TEXT(
        sql("CREATE TABLE t(\"The Id\" text, c char(4), n numeric, f float8, m money, d date,"
            "s timestamptz, b bool); INSERT INTO t VALUES (E' e\u0301,\"\\n', 'ab', 1.234,"
            "1e-5, 1234.5, '2026-04-03', '2026-04-03', true); INSERT INTO t DEFAULT VALUES"),
        "");
    EXPECT_TEXT(read_table("t the_id c n:decimal f:decimal m:decimal d:date s:date b:bool b"),
                "\" é,\\\"\\n\" \"ab\" 1.234 0.00001 1234.5 \"2026-04-03\" \"2026-04-03\" true "
                "\"true\"; _ _ _ _ _ _ _ _ _");
    EXPECT_TEXT(read_table("t n:decimal"), "1.234; _");
    size_t count;
    EXPECT_TEXT(table_io_counts(io, &count)[0].place,
                keep(g_strconcat("table t in postgresql://stratal@", server, NULL)));
}

Test(postgres, faults_name_the_table_and_row) {
    sql("CREATE TABLE t AS SELECT * FROM (VALUES ('1'), (NULL), ('x')) AS v(n)");
    EXPECT_WORDS(read_table("t n:int"), "3: ", "table t in postgresql://",
                 "row 3: column n: \"x\"");
    EXPECT_WORDS(read_table("t m"), "3: ", "\"m\" is missing");
    EXPECT_WORDS(read_table("absent n"), "5: ", "does not exist");
}

static const char *read_query(const char *query) {
    ASSERT_OK(table_io_set_option(io, "q", "query", query));
    return read_table("q x:int");
}

Test(postgres, a_query_only_reads) {
    sql("CREATE TABLE t AS SELECT generate_series(1, 2) AS n; CREATE SEQUENCE s");
    EXPECT_TEXT(read_query("SELECT n, n * 10 AS x FROM t;\n"), "10; 20");
    EXPECT_TEXT(read_query("SELECT 1 AS x -- one"), "1");
    EXPECT_WORDS(read_query("SELECT nextval('s') AS x"), "5: ", "read-only");
    run_on(url);
    EXPECT_WORDS(read_query("SELECT 1 AS x) AS a; COMMIT; DELETE FROM t; SELECT * FROM (SELECT 1"),
                 "5: ", "multiple commands");
    EXPECT_TEXT(sql("SELECT count(*) FROM t"), "2\n");
}

Test(postgres, the_time_limit_ends_a_wait) {
    context->deadline = g_get_monotonic_time() + 300000;
    EXPECT_TEXT(read_query("SELECT 1 AS x FROM pg_sleep(1000)"), "4: ");
}

Test(postgres, inputs_share_one_snapshot_under_any_spelling) {
    sql("CREATE TABLE a AS SELECT 1 AS n; CREATE TABLE b AS SELECT 1 AS n");
    const char *other = keep(g_strdup_printf("postgres://%s?password=%s", server, password));
    ASSERT_OK(table_io_bind(io, TABLE_INPUT, "b", other));
    EXPECT_TEXT(read_table("a n:int"), "1");
    EXPECT_TEXT(sql("UPDATE a SET n = 2; UPDATE b SET n = 2"), "");
    EXPECT_TEXT(read_table("b n:int"), "1");
}

Test(postgres, a_new_table_gets_fitting_types_and_quoted_names) {
    sql("CREATE SCHEMA \"Tax\"");
    ASSERT_OK(table_io_set_option(io, "t", "table", "Tax.x\"; DROP--"));
    EXPECT_TEXT(stage_table("t a\"b i n d:date b", "((\"=');\\\"\",1,1.5,\"2026-04-03\",true),"
                                                   "(\"\",2,2,\"2026-04-04\",false))"),
                "ok");
    EXPECT_TEXT(stage_table("u s", "(\"\\\\.\",\"after\")"), "ok");
    EXPECT_TEXT(commit_tables(), "ok");
    EXPECT_TEXT(sql("SELECT quote_nullable(\"a\"\"b\"), i, n, d, b FROM \"Tax\".\"x\"\"; DROP--\""),
                "'='');\"'|1|1.5|2026-04-03|t\n''|2|2|2026-04-04|f\n");
    EXPECT_TEXT(sql("SELECT string_agg(data_type, ' ' ORDER BY ordinal_position) "
                    "FROM information_schema.columns WHERE table_schema = 'Tax'"),
                "text bigint numeric date boolean\n");
    EXPECT_TEXT(sql("SELECT * FROM u"), "\\.\nafter\n");
}

static void create_bills(void) {
    EXPECT_TEXT(sql("CREATE TABLE a(note text DEFAULT 'kept', id int PRIMARY KEY, n numeric(8,2));"
                    "CREATE TABLE b(id text UNIQUE DEFERRABLE INITIALLY DEFERRED, n int);"
                    "INSERT INTO a(id) VALUES (9); INSERT INTO b VALUES (9);"
                    "GRANT SELECT ON a TO PUBLIC"),
                "");
}

static void expect_old_bills(void) {
    EXPECT_TEXT(sql("SELECT a.id, b.id FROM a, b"), "9|9\n");
}

Test(postgres, an_existing_table_keeps_its_schema_and_grants) {
    static const char DEFINITION[] = "SELECT oid, relacl, relhasindex FROM pg_class "
                                     "WHERE relname = 'a'";
    create_bills();
    const char *before = sql(DEFINITION);
    EXPECT_TEXT(read_table("a id:int"), "9");
    EXPECT_TEXT(stage_table("a ID n", "((1,0.25),(2,3))"), "ok");
    expect_old_bills();
    EXPECT_TEXT(commit_tables(), "ok");
    EXPECT_TEXT(sql("SELECT * FROM a"), "kept|1|0.25\nkept|2|3.00\n");
    EXPECT_TEXT(sql(DEFINITION), before);
}

Test(postgres, wide_numbers_keep_their_digits) {
#define WHOLE "-99999999999999999999999999999999999999"
#define FRACTION "0.12345678901234567890123456789012345678"
    EXPECT_TEXT(stage_table("t i n:decimal", "((" WHOLE "," FRACTION "),(1," WHOLE "))"), "ok");
    EXPECT_TEXT(commit_tables(), "ok");
    EXPECT_TEXT(sql("SELECT * FROM t"), WHOLE "|" FRACTION "\n1|" WHOLE "\n");
    sql("CREATE TABLE f(x float8); CREATE TABLE b(x bigint)");
    run_on(url);
    EXPECT_TEXT(read_table("t i:decimal n:decimal"), WHOLE " " FRACTION "; 1 " WHOLE);
    EXPECT_WORDS(read_table("t i:int"), "3: ", "64 bits");
    EXPECT_WORDS(stage_table("f x", "(" WHOLE ",)"), "3: ", "would round");
    run_on(url);
    EXPECT_WORDS(stage_table("b x", "(" WHOLE ",)"), "3: ", "out of range");
}

Test(postgres, outputs_commit_together_or_not_at_all) {
    create_bills();
    ASSERT_OK(table_io_bind(io, TABLE_OUTPUT, "c", "c.csv"));
    EXPECT_TEXT(stage_table("a id", "(1,)"), "ok");
    EXPECT_TEXT(stage_table("b id n", "((1,1),(1,2))"), "ok");
    EXPECT_TEXT(stage_table("c id", "(1,)"), "ok");
    EXPECT_WORDS(commit_tables(), "3: ", "duplicate key");
    EXPECT_WORDS(stage_table("a id", "(x,)"), "3: ", "invalid input syntax");
    EXPECT_WORDS(stage_table("a id n", "((1,0.125),)"), "3: ", "would round");
    expect_old_bills();
    EXPECT_TEXT(folder_listing("."), "");
}

Test(postgres, rows_of_other_tables_are_never_deleted) {
    create_bills();
    sql("CREATE TABLE paid(id int REFERENCES a ON DELETE CASCADE); INSERT INTO paid VALUES (9)");
    EXPECT_WORDS(stage_table("a id", "(9,)"), "5: ", "paid", "foreign key");
    EXPECT_TEXT(sql("SELECT * FROM paid"), "9\n");
}

Test(postgres, a_connection_lost_while_reading_is_no_short_table) {
    EXPECT_WORDS(read_query("SELECT CASE WHEN n = 50000 THEN pg_terminate_backend(pg_backend_pid())"
                            "::int ELSE n END AS x FROM generate_series(1, 100000) AS n"),
                 "5: ", "cannot read", "connection");
}

Test(postgres, a_connection_lost_while_writing_changes_nothing) {
    create_bills();
    EXPECT_TEXT(sql("ALTER TABLE b ADD CHECK (CASE WHEN n = 20000 THEN "
                    "pg_terminate_backend(pg_backend_pid()) END)"),
                "");
    Rows rows = numbered_rows(300000);
    EXPECT_TEXT(stage_table("a id", "(1,)"), "ok");
    cr_expect_eq(table_io_stage(io, schema_of("b id n", TABLE_OUTPUT), &rows), STATUS_IO);
    rows_free(&rows);
    EXPECT_WORDS(messages(), "cannot write", "connection");
    expect_old_bills();
}

Test(postgres, a_connection_lost_before_the_commit_changes_no_file_either) {
    create_bills();
    ASSERT_OK(table_io_bind(io, TABLE_OUTPUT, "c", "c.csv"));
    EXPECT_TEXT(stage_table("c id", "(1,)"), "ok");
    EXPECT_TEXT(stage_table("a id", "(1,)"), "ok");
    EXPECT_WORDS(sql("SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE "
                     "datname = current_database() AND application_name = 'stratal'"),
                 "t\n");
    EXPECT_WORDS(commit_tables(), "5: ", "connection");
    expect_old_bills();
    EXPECT_TEXT(folder_listing("."), "");
}

/* With hostaddr and port, a misread URL still leads to this server and no other. */
Test(postgres, no_message_shows_a_password) {
    static const char *const FORMS[][2] = {
        {"postgresql://stratal:hush@", "&"},      {"postgresql://stratal:hush%zz@", "&"},
        {"postgresql://stratal:a@hush@", "&"},    {"postgresql://stratal:hush/hush@", "&"},
        {"postgresql://stratal:hush?hush@", "&"}, {"postgresql://", "&password=hush&"},
        {"postgresql://", "&password=a@hush&"},   {"postgresql://", "&password=a&hush&"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(FORMS); i++) {
        run_on(keep(g_strdup_printf("%s%s?hostaddr=%s%sport=%s", FORMS[i][0], server,
                                    g_getenv("PGHOST"), FORMS[i][1], g_getenv("PGPORT"))));
        EXPECT_WORDS(read_table("t n"), "5: ");
        cr_expect(!strstr(messages(), "hush"), "%s", messages());
    }
}

Test(postgres, max_change_compares_with_the_table_as_it_is) {
    new_run(2, keep(g_strdup_printf(">=%s t.max-change=50%%", url)));
    EXPECT_TEXT(stage_table("t n:int", "(1,2,3,4)"), "ok");
    EXPECT_TEXT(commit_tables(), "ok");
    EXPECT_WORDS(stage_table("t n:int", "(1,)"), "3: ", "from 4 rows to 1");
    EXPECT_TEXT(sql("SELECT count(*) FROM t"), "4\n");
    EXPECT_TEXT(stage_table("t n:int", "(1,2)"), "ok");
}
