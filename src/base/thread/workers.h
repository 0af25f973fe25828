/* A run's threads. */
#pragma once

#include <stddef.h>

#include "base/status.h"

typedef struct Workers Workers;

/* `worker` is below workers_count, and no two tasks run under one number at a time. */
typedef Status (*Task)(void *data, size_t task, unsigned worker);

/* `count` includes the caller, who is worker 0; 0 means every available core. Threads start when
 * they are first needed. */
Workers *workers_new(unsigned count);
void workers_free(Workers *workers);
unsigned workers_count(const Workers *workers);

/* Runs tasks 0 to `task_count` - 1, started in that order, and waits for them. After a failure no
 * more are started, and the status of the lowest failed task is returned. A single task runs on
 * the caller at no cost, and so does a call from inside a task, under that task's worker number. */
MUST_CHECK Status workers_run(Workers *workers, size_t task_count, Task task, void *data);
