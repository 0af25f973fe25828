#include "io/file/flusher.h"

#include <errno.h>
#include <glib.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <unistd.h>

struct Flusher {
    int descriptor;
    bool has_thread;
    pthread_t thread;
    int error;            /* the thread's own until it ends */
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    bool is_requested;
    bool is_ending;
};

Flusher *flusher_new(int descriptor) {
    Flusher *flusher = g_new(Flusher, 1);
    *flusher = (Flusher){descriptor, .lock = PTHREAD_MUTEX_INITIALIZER,
                         .changed = PTHREAD_COND_INITIALIZER};
    return flusher;
}

static bool await_request(Flusher *flusher) {
    pthread_mutex_lock(&flusher->lock);
    while (!flusher->is_requested && !flusher->is_ending) {
        pthread_cond_wait(&flusher->changed, &flusher->lock);
    }
    flusher->is_requested = false;
    bool goes_on = !flusher->is_ending;
    pthread_mutex_unlock(&flusher->lock);
    return goes_on;
}

static void *flush(void *data) {
    Flusher *flusher = data;
    while (flusher->error == 0 && await_request(flusher)) {
        flusher->error = fdatasync(flusher->descriptor) == 0 ? 0 : errno;
    }
    return NULL;
}

/* The thread leaves signals to the host's. */
static void start_thread(Flusher *flusher) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    flusher->has_thread = pthread_create(&flusher->thread, NULL, flush, flusher) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void raise_flag(Flusher *flusher, bool *flag) {
    pthread_mutex_lock(&flusher->lock);
    *flag = true;
    pthread_cond_signal(&flusher->changed);
    pthread_mutex_unlock(&flusher->lock);
}

void flusher_request(Flusher *flusher) {
    raise_flag(flusher, &flusher->is_requested);
    if (!flusher->has_thread) {
        start_thread(flusher);
    }
}

int flusher_end(Flusher *flusher) {
    if (!flusher) {
        return 0;
    }
    raise_flag(flusher, &flusher->is_ending);
    if (flusher->has_thread) {
        pthread_join(flusher->thread, NULL);
    }
    int error = flusher->error;
    pthread_cond_destroy(&flusher->changed);
    pthread_mutex_destroy(&flusher->lock);
    g_free(flusher);
    return error;
}
