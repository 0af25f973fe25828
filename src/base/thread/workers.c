#include "base/thread/workers.h"

#include <glib.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/memory/machine.h"
#include "base/thread/forks.h"
#include "base/thread/spin.h"

enum { MOST_WORKERS = 1024, STACK_BYTES = 8 << 20, IDLE_MICROSECONDS = 500 };

typedef struct {
    Workers *workers;
    unsigned number;
    pthread_t thread;
} Helper;

/* A helper counts itself `active` before it looks at `open`, and the caller clears `open` before it
 * waits for the active ones. So the caller never waits for a helper that is still waking up. */
struct Workers {
    unsigned count;
    unsigned started; /* helpers, which are numbered from 1 */
    Helper *helpers;
    bool running;
    unsigned fork_generation;

    pthread_mutex_t lock;
    pthread_cond_t job_posted;
    pthread_cond_t job_left;
    atomic_size_t generation;
    atomic_uint sleepers;
    atomic_uint active;
    atomic_bool open;
    atomic_bool caller_sleeps;
    atomic_bool stopping;

    Task task;
    void *data;
    size_t task_count;
    atomic_size_t next_task;
    size_t failed_task;
    Status status;
};

static void start_afresh(Workers *workers) {
    *workers = (Workers){.count = workers->count,
                         .helpers = workers->helpers,
                         .running = workers->running,
                         .fork_generation = fork_generation(),
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .job_posted = PTHREAD_COND_INITIALIZER,
                         .job_left = PTHREAD_COND_INITIALIZER};
}

Workers *workers_new(unsigned count) {
    Workers *workers = g_new0(Workers, 1);
    workers->count = count ? count : machine_cores();
    workers->count = MIN(workers->count, MOST_WORKERS);
    workers->helpers = g_new0(Helper, workers->count);
    start_afresh(workers);
    return workers;
}

/* A forked child has no helpers, but its copy of the locks still counts them. */
static void forget_inherited_helpers(Workers *workers) {
    if (workers->fork_generation != fork_generation()) {
        start_afresh(workers);
    }
}

static void wake(Workers *workers, pthread_cond_t *condition) {
    pthread_mutex_lock(&workers->lock);
    pthread_cond_broadcast(condition);
    pthread_mutex_unlock(&workers->lock);
}

static void announce(Workers *workers) {
    atomic_fetch_add(&workers->generation, 1);
    if (atomic_load(&workers->sleepers)) {
        wake(workers, &workers->job_posted);
    }
}

void workers_free(Workers *workers) {
    if (!workers) {
        return;
    }
    forget_inherited_helpers(workers);
    atomic_store(&workers->stopping, true);
    announce(workers);
    for (unsigned index = 0; index < workers->started; index++) {
        pthread_join(workers->helpers[index].thread, NULL);
    }
    pthread_cond_destroy(&workers->job_left);
    pthread_cond_destroy(&workers->job_posted);
    pthread_mutex_destroy(&workers->lock);
    g_free(workers->helpers);
    g_free(workers);
}

unsigned workers_count(const Workers *workers) {
    return workers->count;
}

static void record_failure(Workers *workers, size_t task, Status status) {
    atomic_store(&workers->next_task, workers->task_count);
    pthread_mutex_lock(&workers->lock);
    if (task < workers->failed_task) {
        workers->failed_task = task;
        workers->status = status;
    }
    pthread_mutex_unlock(&workers->lock);
}

static void take_tasks(Workers *workers, unsigned worker) {
    size_t task = 0;
    while ((task = atomic_fetch_add(&workers->next_task, 1)) < workers->task_count) {
        Status status = workers->task(workers->data, task, worker);
        if (status != STATUS_OK) {
            record_failure(workers, task, status);
        }
    }
}

/* Gives false once a wait that began at `start` has spun for long enough. */
static bool keep_spinning(int64_t start) {
    spin_pause();
    return g_get_monotonic_time() - start < IDLE_MICROSECONDS;
}

static void await_job(Workers *workers, size_t seen) {
    int64_t start = g_get_monotonic_time();
    do {
        if (atomic_load(&workers->generation) != seen) {
            return;
        }
    } while (keep_spinning(start));
    pthread_mutex_lock(&workers->lock);
    atomic_fetch_add(&workers->sleepers, 1);
    while (atomic_load(&workers->generation) == seen) {
        pthread_cond_wait(&workers->job_posted, &workers->lock);
    }
    atomic_fetch_sub(&workers->sleepers, 1);
    pthread_mutex_unlock(&workers->lock);
}

static void await_helpers(Workers *workers) {
    int64_t start = g_get_monotonic_time();
    do {
        if (!atomic_load(&workers->active)) {
            return;
        }
    } while (keep_spinning(start));
    pthread_mutex_lock(&workers->lock);
    atomic_store(&workers->caller_sleeps, true);
    while (atomic_load(&workers->active)) {
        pthread_cond_wait(&workers->job_left, &workers->lock);
    }
    atomic_store(&workers->caller_sleeps, false);
    pthread_mutex_unlock(&workers->lock);
}

static void *help(void *argument) {
    const Helper *helper = argument;
    Workers *workers = helper->workers;
    for (;;) {
        size_t seen = atomic_load(&workers->generation);
        if (atomic_load(&workers->stopping)) {
            return NULL;
        }
        atomic_fetch_add(&workers->active, 1);
        if (atomic_load(&workers->open)) {
            take_tasks(workers, helper->number);
        }
        if (atomic_fetch_sub(&workers->active, 1) == 1 && atomic_load(&workers->caller_sleeps)) {
            wake(workers, &workers->job_left);
        }
        await_job(workers, seen);
    }
}

/* Helpers leave signals to the host's threads. Where the system refuses one, the rest do its
 * share. */
static void start_helpers(Workers *workers, size_t wanted) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    while (workers->started < wanted) {
        Helper *helper = &workers->helpers[workers->started];
        *helper = (Helper){.workers = workers, .number = workers->started + 1};
        if (pthread_create(&helper->thread, &attributes, help, helper) != 0) {
            break;
        }
        workers->started++;
    }
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static unsigned calling_worker(const Workers *workers) {
    for (unsigned index = 0; index < workers->started; index++) {
        if (pthread_equal(workers->helpers[index].thread, pthread_self())) {
            return index + 1;
        }
    }
    return 0;
}

static Status run_alone(size_t task_count, Task task, void *data, unsigned worker) {
    for (size_t index = 0; index < task_count; index++) {
        TRY(task(data, index, worker));
    }
    return STATUS_OK;
}

static Status run_together(Workers *workers, size_t task_count, Task task, void *data) {
    forget_inherited_helpers(workers);
    size_t wanted = MIN(task_count, workers->count) - 1;
    if (workers->started < wanted) {
        start_helpers(workers, wanted);
    }
    workers->task = task;
    workers->data = data;
    workers->task_count = task_count;
    workers->failed_task = SIZE_MAX;
    workers->status = STATUS_OK;
    atomic_store(&workers->next_task, 0);
    atomic_store(&workers->open, true);
    announce(workers);
    take_tasks(workers, 0);
    atomic_store(&workers->open, false);
    await_helpers(workers);
    return workers->status;
}

Status workers_run(Workers *workers, size_t task_count, Task task, void *data) {
    if (workers->running) {
        return run_alone(task_count, task, data, calling_worker(workers));
    }
    workers->running = true;
    Status status = task_count > 1 && workers->count > 1
                        ? run_together(workers, task_count, task, data)
                        : run_alone(task_count, task, data, 0);
    workers->running = false;
    return status;
}
