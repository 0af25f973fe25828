/* Numbered tasks that run on all workers, each with one part that runs alone and in order. */
#pragma once

#include "base/context.h"

typedef struct OrderedTasks OrderedTasks;

/* A task that succeeds must have called ordered_tasks_wait and, if that gave true,
 * ordered_tasks_pass. */
typedef Status (*OrderedTask)(void *data, OrderedTasks *tasks, size_t number, unsigned worker);

/* Gives the status of the lowest failed task. Every task before that one has run to its end.
 * `failed_worker` may be NULL; it receives the worker whose last task that was. */
MUST_CHECK Status ordered_tasks_run(Context *context, size_t count, OrderedTask run, void *data,
                                    unsigned *failed_worker);

/* Waits until all earlier tasks have passed. False means that one of them failed, and that this
 * task should end without doing more. */
MUST_CHECK bool ordered_tasks_wait(OrderedTasks *tasks, size_t number);

/* Lets the next task go on. */
void ordered_tasks_pass(OrderedTasks *tasks);
