#include "base/thread/ordered_tasks.h"

#include <stdatomic.h>

#include "base/thread/spin.h"

struct OrderedTasks {
    Context *context;
    OrderedTask run;
    void *data;
    size_t count;
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    size_t started;
    atomic_size_t passed; /* may be read without the lock */
    size_t failed_number; /* count while none has failed */
    unsigned failed_worker;
    Status status;
};

static bool claim_next(OrderedTasks *tasks, size_t *number) {
    pthread_mutex_lock(&tasks->lock);
    *number = tasks->started++;
    bool claimed = *number < tasks->failed_number;
    pthread_mutex_unlock(&tasks->lock);
    return claimed;
}

static void record_failure(OrderedTasks *tasks, size_t number, unsigned worker, Status status) {
    pthread_mutex_lock(&tasks->lock);
    if (number < tasks->failed_number) {
        tasks->failed_number = number;
        tasks->failed_worker = worker;
        tasks->status = status;
    }
    pthread_cond_broadcast(&tasks->changed);
    pthread_mutex_unlock(&tasks->lock);
}

static Status run_tasks(void *data, size_t task, unsigned worker) {
    (void)task;
    OrderedTasks *tasks = data;
    for (size_t number; claim_next(tasks, &number);) {
        Status status = context_poll(tasks->context);
        if (status == STATUS_OK) {
            status = tasks->run(tasks->data, tasks, number, worker);
        }
        if (status != STATUS_OK) {
            record_failure(tasks, number, worker, status);
        }
    }
    return STATUS_OK;
}

Status ordered_tasks_run(Context *context, size_t count, OrderedTask run, void *data,
                         unsigned *failed_worker) {
    OrderedTasks tasks = {.context = context,
                          .run = run,
                          .data = data,
                          .count = count,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .changed = PTHREAD_COND_INITIALIZER,
                          .failed_number = count};
    size_t thread_count = MIN(count, workers_count(context->workers));
    Status status = workers_run(context->workers, thread_count, run_tasks, &tasks);
    pthread_cond_destroy(&tasks.changed);
    pthread_mutex_destroy(&tasks.lock);
    if (failed_worker) {
        *failed_worker = tasks.failed_worker;
    }
    return status != STATUS_OK ? status : tasks.status;
}

bool ordered_tasks_wait(OrderedTasks *tasks, size_t number) {
    assert(number < tasks->count);
    for (int round = 0; round < SPIN_ROUNDS && tasks->passed < number; round++) {
        spin_pause();
    }
    pthread_mutex_lock(&tasks->lock);
    while (tasks->passed < number && number < tasks->failed_number) {
        pthread_cond_wait(&tasks->changed, &tasks->lock);
    }
    bool wanted = number < tasks->failed_number;
    pthread_mutex_unlock(&tasks->lock);
    return wanted;
}

void ordered_tasks_pass(OrderedTasks *tasks) {
    pthread_mutex_lock(&tasks->lock);
    tasks->passed++;
    pthread_cond_broadcast(&tasks->changed);
    pthread_mutex_unlock(&tasks->lock);
}
