/* Bad nights: yesterday's tables stay, whole and alone. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "io/file/flusher.h"
#include "io/fixture.h"

#define YESTERDAY "id\nyesterday\n"

static void start_with_old_tables(void) {
    fixture_start();
    put_file("a.csv", YESTERDAY);
    put_file("b.csv", YESTERDAY);
}

TestSuite(commit, .init = start_with_old_tables, .fini = fixture_end);

static void expect_old_tables(void) {
    EXPECT_TEXT(folder_listing("."), "a.csv b.csv");
    EXPECT_TEXT(file_text("a.csv"), YESTERDAY);
    EXPECT_TEXT(file_text("b.csv"), YESTERDAY);
}

static void stage_both(void) {
    EXPECT_TEXT(stage_table("a id", "(1,)"), "ok");
    EXPECT_TEXT(stage_table("b id", "(2,3)"), "ok");
}

Test(commit, tables_appear_together_and_are_counted) {
    stage_both();
    EXPECT_TEXT(file_text("a.csv"), YESTERDAY);
    EXPECT_TEXT(commit_tables(), "ok");
    EXPECT_TEXT(file_text("a.csv"), "id\n1\n");
    EXPECT_TEXT(file_text("b.csv"), "id\n2\n3\n");
    EXPECT_TEXT(folder_listing("."), "a.csv b.csv");
    size_t count;
    const TableCount *counts = table_io_counts(io, &count);
    cr_assert_eq(count, 2);
    cr_expect(counts[1].direction == TABLE_OUTPUT && counts[1].rows == 2);
    EXPECT_TEXT(counts[1].place, "b.csv");
}

Test(commit, abandoning_leaves_no_file_folder_or_database) {
    new_run(2, ">c=new/ >d=new.db");
    stage_both();
    EXPECT_TEXT(stage_table("c id", "(1,)"), "ok");
    EXPECT_TEXT(stage_table("d id", "(1,)"), "ok");
    table_io_abandon(io);
    expect_old_tables();
}

Test(commit, a_bad_value_in_one_table_stops_all) {
    EXPECT_TEXT(stage_table("a id", "(1,)"), "ok");
    EXPECT_WORDS(stage_table("b id:int", "(x,)"), "3: ");
    EXPECT_TEXT(commit_tables(), "ok");
    expect_old_tables();
}

Test(commit, running_out_of_room_stops_all) {
    static const char *const SETTINGS[] = {NULL, ">b=b.db"};
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    for (size_t i = 0; i < G_N_ELEMENTS(SETTINGS); i++) {
        new_run(2, SETTINGS[i]);
        Rows rows = numbered_rows(50000);
        EXPECT_TEXT(stage_table("a id", "(1,)"), "ok");
        /* SQLite's own writes would raise the signal; a full disk raises none. */
        signal(SIGXFSZ, SETTINGS[i] ? SIG_IGN : SIG_DFL);
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){100000, usual.rlim_max});
        Status status = table_io_stage(io, schema_of("b id n", TABLE_OUTPUT), &rows);
        status = status == STATUS_OK ? table_io_commit(io) : status;
        setrlimit(RLIMIT_FSIZE, &usual);
        rows_free(&rows);
        cr_expect_eq(status, STATUS_IO);
        EXPECT_WORDS(messages(), "cannot write", "b.");
        expect_old_tables();
    }
}

Test(commit, a_full_device_stops_all) {
    new_run(2, ">b=/dev/full");
    stage_both();
    EXPECT_WORDS(commit_tables(), "5: ", "No space left", "make room");
    expect_old_tables();
}

Test(commit, a_failed_rename_takes_back_the_earlier_ones) {
    stage_both();
    EXPECT_TEXT(stage_table("c id", "(1,)"), "ok");
    EXPECT_TEXT(stage_table("d id", "(1,)"), "ok");
    cr_assert_eq(mkdir("d.csv", 0700), 0);
    EXPECT_WORDS(commit_tables(), "5: ", "d.csv");
    cr_assert_eq(rmdir("d.csv"), 0);
    expect_old_tables();
}

Test(commit, a_cancelled_run_commits_nothing) {
    stage_both();
    context->cancelled = true;
    EXPECT_TEXT(commit_tables(), "4: ");
    expect_old_tables();
}

Test(commit, a_killed_run_changes_nothing) {
    static const int SIGNALS[] = {SIGTERM, SIGKILL};
    new_run(1, NULL);
    const TableSchema *schemas[] = {schema_of("a id n", TABLE_OUTPUT),
                                    schema_of("b id n", TABLE_OUTPUT)};
    Rows rows = numbered_rows(1000);
    for (size_t i = 0; i < G_N_ELEMENTS(SIGNALS); i++) {
        pid_t child = fork();
        if (child == 0) {
            signal(SIGTERM, SIG_DFL);
            if (table_io_stage(io, schemas[0], &rows) == STATUS_OK &&
                table_io_stage(io, schemas[1], &rows) == STATUS_OK) {
                raise(SIGNALS[i]);
            }
            _exit(1);
        }
        int status;
        waitpid(child, &status, 0);
        cr_expect(WIFSIGNALED(status) && WTERMSIG(status) == SIGNALS[i]);
        expect_old_tables();
    }
    rows_free(&rows);
}

Test(commit, permissions_and_links_are_kept) {
    struct stat status;
    umask(027);
    cr_assert_eq(chmod("a.csv", 0604), 0);
    cr_assert_eq(symlink("a.csv", "link.csv"), 0);
    EXPECT_TEXT(stage_table("link id", "(1,)"), "ok");
    EXPECT_TEXT(stage_table("new id", "(1,)"), "ok");
    EXPECT_TEXT(commit_tables(), "ok");
    EXPECT_TEXT(file_text("a.csv"), "id\n1\n");
    cr_expect(g_file_test("link.csv", G_FILE_TEST_IS_SYMLINK));
    cr_expect(stat("a.csv", &status) == 0 && (status.st_mode & 0777) == 0604);
    cr_expect(stat("new.csv", &status) == 0 && (status.st_mode & 0777) == 0640);
}

Test(commit, unfit_places_are_refused) {
    new_run(1, ">a=absent/a.csv >b=absent/deeper/ >c=./d.csv");
    EXPECT_WORDS(stage_table("a id", "(1,)"), "5: ", "absent/a.csv");
    EXPECT_WORDS(stage_table("b id", "(1,)"), "5: ", "absent/deeper");
    EXPECT_TEXT(stage_table("c id", "(1,)"), "ok");
    EXPECT_WORDS(stage_table("d id", "(1,)"), "2: ", "both c and d");
}

Test(commit, standard_output_gets_its_table_only_at_the_commit) {
    int ends[2];
    char text[16] = "";
    int saved = dup(STDOUT_FILENO);
    cr_assert_eq(pipe2(ends, O_NONBLOCK), 0);
    dup2(ends[1], STDOUT_FILENO);
    new_run(2, ">a=-");
    EXPECT_TEXT(stage_table("a id", "(1,)"), "ok");
    cr_expect_eq(read(ends[0], text, sizeof text - 1), -1);
    EXPECT_TEXT(commit_tables(), "ok");
    cr_expect_gt(read(ends[0], text, sizeof text - 1), 0);
    EXPECT_TEXT(text, "id\n1\n");

    signal(SIGPIPE, SIG_DFL);
    close(ends[0]);
    stage_both();
    EXPECT_WORDS(commit_tables(), "5: ", "standard output", "Broken pipe");
    dup2(saved, STDOUT_FILENO);
    expect_old_tables();
}

static Status drop(G_GNUC_UNUSED void *data, G_GNUC_UNUSED unsigned worker,
                   G_GNUC_UNUSED const Batch *batch) {
    return STATUS_OK;
}

static Status copy_tables(const Rows *rows) {
    TRY(table_io_read(io, schema_of("t s n:decimal d:date b:bool x:term", TABLE_INPUT), drop,
                      NULL));
    TRY(table_io_read(io, schema_of("u id n:int", TABLE_INPUT), drop, NULL));
    static const char *const OUTPUTS[] = {"a id n", "b id n", "c id n"};
    for (size_t i = 0; i < G_N_ELEMENTS(OUTPUTS); i++) {
        TRY(table_io_stage(io, schema_of(OUTPUTS[i], TABLE_OUTPUT), rows));
    }
    return table_io_commit(io);
}

Test(commit, every_allocation_may_fail) {
    cr_assert_eq(mkdir("in", 0700), 0);
    put_file("in/t.csv", "s;n;d;b;x\n\"\xe9\"\"\";1,5;13/1/2026;y;f(1)\nb;x;;;\n");
    put_file("in/t.jsonl", "{\"s\":\"e\\u0301\",\"n\":1,\"d\":null,\"b\":true,\"x\":1}\n");
    new_run(1, ">p=in/u.csv.gz p.encoding=utf-16 >u=in/u.db");
    EXPECT_TEXT(stage_table("p id n", "((a,1),)"), "ok");
    EXPECT_TEXT(stage_table("u id n", "((a,1),)"), "ok");
    EXPECT_TEXT(commit_tables(), "ok");
    size_t number = 1;
    for (;; number++) {
        new_run(1,
                "<t=in/t.csv <t=in/t.jsonl <u=in/u.csv.gz <u=in/u.db t.rejects=r.csv.gz >c=c.db");
        Rows rows = numbered_rows(3);
        memory_fail_at(context->memory, number);
        Status status = copy_tables(&rows);
        rows_free(&rows);
        if (!memory_is_spent(context->memory)) {
            cr_assert_eq(status, STATUS_OK, "%s", messages());
            break;
        }
        cr_assert_eq(status, STATUS_LIMIT, "allocation %zu: %s", number, messages());
        table_io_abandon(io);
        EXPECT_TEXT(folder_listing("."), "a.csv b.csv in");
        EXPECT_TEXT(file_text("a.csv"), YESTERDAY);
    }
    cr_expect_gt(number, 50);
}

static Status copy_packed_tables(const Rows *rows) {
    TRY(table_io_read(io, schema_of("u id n:int", TABLE_INPUT), drop, NULL));
    TRY(table_io_stage(io, schema_of("a id n", TABLE_OUTPUT), rows));
    return table_io_commit(io);
}

Test(commit, every_allocation_for_workbooks_and_packings_may_fail) {
    put_file("u.json", "[{\"id\":\"a\",\"n\":1E+2},{\"id\":\"b\"}]");
    new_run(1, ">u=u.xlsx.zst");
    EXPECT_TEXT(stage_table("u id n", "((a,1),)"), "ok");
    EXPECT_TEXT(commit_tables(), "ok");
    for (size_t number = 1;; number++) {
        new_run(1, "<u=u.json <u=u.xlsx.zst >a=a.xlsx.zst");
        Rows rows = numbered_rows(3);
        memory_fail_at(context->memory, number);
        Status status = copy_packed_tables(&rows);
        rows_free(&rows);
        if (!memory_is_spent(context->memory)) {
            cr_assert_eq(status, STATUS_OK, "%s", messages());
            break;
        }
        cr_assert_eq(status, STATUS_LIMIT, "allocation %zu: %s", number, messages());
        cr_assert_not(g_file_test("a.xlsx.zst", G_FILE_TEST_EXISTS));
    }
}

/* A pipe cannot be synced. The flusher may end before it has tried. */
Test(commit, a_failed_sync_in_the_background_is_reported) {
    int ends[2];
    cr_assert_eq(pipe(ends), 0);
    int error = 0;
    for (gulong pause = 100; error == 0 && pause < 10 * (gulong)G_USEC_PER_SEC; pause *= 2) {
        Flusher *flusher = flusher_new(ends[1]);
        flusher_request(flusher);
        g_usleep(pause);
        error = flusher_end(flusher);
    }
    cr_expect_eq(error, EINVAL);
    close(ends[0]);
    close(ends[1]);
}

static int folder_sync_error;

/* Stands in for the C library's, so that the sync of a folder can fail. */
int fsync(int descriptor) { /* NOLINT(readability-inconsistent-declaration-parameter-name) */
    struct stat status;
    if (folder_sync_error && fstat(descriptor, &status) == 0 && S_ISDIR(status.st_mode)) {
        errno = folder_sync_error;
        return -1;
    }
    return (int)syscall(SYS_fsync, descriptor);
}

Test(commit, a_failed_sync_of_the_folder_takes_the_tables_back) {
    new_run(2, ">c=new/");
    folder_sync_error = EIO;
    stage_both();
    EXPECT_TEXT(stage_table("c id", "(1,)"), "ok");
    EXPECT_WORDS(commit_tables(), "5: ", "cannot sync the folder", "Input/output error");
    expect_old_tables();
}

Test(commit, a_file_system_that_syncs_no_folder_is_no_failure) {
    folder_sync_error = EINVAL;
    stage_both();
    EXPECT_TEXT(commit_tables(), "ok");
}

Test(commit, a_new_folder_may_come_and_go_before_the_commit) {
    new_run(2, ">c=new/ >d=./new/");
    EXPECT_TEXT(stage_table("c id", "(1,)"), "ok");
    cr_assert_eq(mkdir("new", 0700), 0);
    EXPECT_TEXT(stage_table("d id", "(1,)"), "ok");
    cr_assert_eq(rmdir("new"), 0);
    EXPECT_TEXT(commit_tables(), "ok");
    EXPECT_TEXT(folder_listing("new"), "c.csv d.csv");
}

static void touch_file(void *path) {
    cr_assert_eq(utimensat(AT_FDCWD, path, (struct timespec[]){{1}, {1}}, 0), 0);
}

Test(commit, a_file_that_changes_while_it_is_converted_is_refused) {
    static const char *const FILES[] = {"t.csv.gz", "t.csv.zst", "t.xlsx", "utf16.csv"};
    for (size_t i = 0; i < G_N_ELEMENTS(FILES); i++) {
        const char *encoding = g_str_has_prefix(FILES[i], "utf16") ? " t.encoding=utf-16" : "";
        new_run(1, keep(g_strconcat(">t=", FILES[i], encoding, NULL)));
        EXPECT_TEXT(stage_table("t id", "(1,)"), "ok");
        EXPECT_TEXT(commit_tables(), "ok");
        new_run(1, keep(g_strconcat("<t=", FILES[i], NULL)));
        context->report_progress = touch_file;
        context->progress_data = (char *)FILES[i];
        cr_expect_eq(table_io_read(io, schema_of("t id", TABLE_INPUT), drop, NULL), STATUS_IO);
        EXPECT_WORDS(messages(), FILES[i], "changed while it was read");
    }
}
