#include "support/context.h"

enum { THREADS = 4, TASKS = 50 };

typedef struct {
    Workers *workers;
    unsigned runs[TASKS];
    unsigned busy[THREADS];
    atomic_uint mistakes;
} Tally;

static Status expect_worker(void *data, size_t task, unsigned worker) {
    (void)task;
    return worker == *(unsigned *)data ? STATUS_OK : STATUS_DATA;
}

static Status count_run(void *data, size_t task, unsigned worker) {
    Tally *tally = data;
    tally->mistakes += tally->busy[worker]++ != 0;
    tally->runs[task]++;
    Status status = workers_run(tally->workers, 3, expect_worker, &worker);
    tally->busy[worker]--;
    return status;
}

Test(workers, each_task_runs_once_and_nested_calls_keep_their_worker) {
    Tally tally = {.workers = workers_new(THREADS)};
    unsigned expected[TASKS] = {0};
    for (unsigned round = 0; round < 2000; round++) {
        size_t count = round % (TASKS + 1);
        ASSERT_OK(workers_run(tally.workers, count, count_run, &tally));
        for (size_t task = 0; task < count; task++) {
            expected[task]++;
        }
        if (round % 200 == 0) {
            g_usleep(1000); /* lets the helpers fall asleep */
        }
    }
    cr_assert_arr_eq(tally.runs, expected, sizeof expected);
    cr_assert_eq(tally.mistakes, 0);
    workers_free(tally.workers);
}

static Status fail_from_seven(void *data, size_t task, unsigned worker) {
    (void)worker;
    ++*(atomic_uint *)data;
    if (task == 7) {
        g_usleep(2000);
        return STATUS_DATA;
    }
    return task > 7 ? STATUS_IO : STATUS_OK;
}

Test(workers, the_lowest_failure_wins_and_stops_the_rest) {
    Workers *workers = workers_new(THREADS);
    atomic_uint started = 0;
    cr_assert_eq(workers_run(workers, 1000, fail_from_seven, &started), STATUS_DATA);
    cr_assert_leq(started, 7 + THREADS);
    workers_free(workers);
}

Test(context, polling_notices_cancellation_and_the_deadline) {
    Context *context = test_context_new(0);
    cr_assert_geq(workers_count(context->workers), 1);
    ASSERT_OK(context_poll(context));
    context->deadline = g_get_monotonic_time();
    cr_assert_eq(context_poll(context), STATUS_LIMIT);
    context->deadline = 0;
    context->cancelled = true;
    cr_assert_eq(context_poll(context), STATUS_LIMIT);
    test_context_free(context);
}
