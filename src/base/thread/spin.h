/* Waiting briefly for another thread, where sleeping would cost more than the wait. */
#pragma once

#include <pthread.h>

/* Some tens of microseconds. */
enum { SPIN_ROUNDS = 1000 };

static inline void spin_pause(void) {
    for (int round = 0; round < 4; round++) {
#if defined(__x86_64__)
        __builtin_ia32_pause();
#elif defined(__aarch64__)
        __asm__ volatile("yield");
#endif
    }
}

/* For a mutex that is mostly held for microseconds. */
static inline void spin_lock(pthread_mutex_t *mutex) {
    for (int round = 0; round < SPIN_ROUNDS; round++) {
        if (pthread_mutex_trylock(mutex) == 0) {
            return;
        }
        spin_pause();
    }
    pthread_mutex_lock(mutex);
}
