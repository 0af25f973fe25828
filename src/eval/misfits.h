/* Operands for which an operation has no result, such as a text that is no date. They drop their
 * instance, and are gathered from all threads for one warning about each operation. */
#pragma once

#include <pthread.h>

#include "eval/join/join.h"

typedef struct {
    Location location;
    Operator operation;
    Table *operands; /* as tuples */
    bool is_reported;
} Misfit;

/* Start one as `(Misfits){context, PTHREAD_MUTEX_INITIALIZER}`. */
typedef struct {
    Context *context;
    pthread_mutex_t lock;
    VECTOR(Misfit) list;
} Misfits;

/* Thread-safe. */
MUST_CHECK Status misfits_add(Misfits *misfits, const Fault *fault);

/* Warns of the operations that it has not warned of yet, in the order of their places. */
MUST_CHECK Status misfits_report(Misfits *misfits);

void misfits_free(Misfits *misfits);
