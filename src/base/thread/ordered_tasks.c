#include "base/thread/ordered_tasks.h"

#include <stdatomic.h>

#include "base/thread/spin.h"

struct Relay {
    Context *context;
    RelayStep run;
    void *data;
    size_t step_count;
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    size_t started;
    atomic_size_t passed; /* may be read without the lock */
    size_t failed_step;   /* step_count while none has failed */
    unsigned failed_worker;
    Status status;
};

static bool claim_step(Relay *relay, size_t *step) {
    pthread_mutex_lock(&relay->lock);
    *step = relay->started++;
    bool claimed = *step < relay->failed_step;
    pthread_mutex_unlock(&relay->lock);
    return claimed;
}

static void record_failure(Relay *relay, size_t step, unsigned worker, Status status) {
    pthread_mutex_lock(&relay->lock);
    if (step < relay->failed_step) {
        relay->failed_step = step;
        relay->failed_worker = worker;
        relay->status = status;
    }
    pthread_cond_broadcast(&relay->changed);
    pthread_mutex_unlock(&relay->lock);
}

static Status run_steps(void *data, size_t task, unsigned worker) {
    (void)task;
    Relay *relay = data;
    for (size_t step; claim_step(relay, &step);) {
        Status status = context_poll(relay->context);
        if (status == STATUS_OK) {
            status = relay->run(relay->data, relay, step, worker);
        }
        if (status != STATUS_OK) {
            record_failure(relay, step, worker, status);
        }
    }
    return STATUS_OK;
}

Status relay_run(Context *context, size_t step_count, RelayStep run, void *data,
                 unsigned *failed_worker) {
    Relay relay = {.context = context,
                   .run = run,
                   .data = data,
                   .step_count = step_count,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .changed = PTHREAD_COND_INITIALIZER,
                   .failed_step = step_count};
    size_t task_count = MIN(step_count, workers_count(context->workers));
    Status status = workers_run(context->workers, task_count, run_steps, &relay);
    pthread_cond_destroy(&relay.changed);
    pthread_mutex_destroy(&relay.lock);
    if (failed_worker) {
        *failed_worker = relay.failed_worker;
    }
    return status != STATUS_OK ? status : relay.status;
}

bool relay_wait(Relay *relay, size_t step) {
    for (int round = 0; round < SPIN_ROUNDS && relay->passed < step; round++) {
        spin_pause();
    }
    pthread_mutex_lock(&relay->lock);
    while (relay->passed < step && step < relay->failed_step) {
        pthread_cond_wait(&relay->changed, &relay->lock);
    }
    bool wanted = step < relay->failed_step;
    pthread_mutex_unlock(&relay->lock);
    return wanted;
}

void relay_pass(Relay *relay) {
    pthread_mutex_lock(&relay->lock);
    relay->passed++;
    pthread_cond_broadcast(&relay->changed);
    pthread_mutex_unlock(&relay->lock);
}
