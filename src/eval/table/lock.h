/* Locks that are held for about one batch, so that waiting is cheaper than sleeping. Zeroed ones
 * are free. */
#pragma once

#include <glib.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "base/thread/spin.h"

enum { CACHE_LINE = 64, SPINS_BEFORE_YIELD = 100 };

/* One step of a wait; `spins` starts at 0. */
static inline void lock_pause(unsigned *spins) {
    if (++*spins > SPINS_BEFORE_YIELD) {
        g_thread_yield();
        return;
    }
    spin_pause();
}

typedef struct {
    atomic_bool held;
} Lock;

static inline bool lock_try(Lock *lock) {
    return !atomic_load_explicit(&lock->held, memory_order_relaxed) &&
           !atomic_exchange_explicit(&lock->held, true, memory_order_acquire);
}

static inline void lock_take(Lock *lock) {
    for (unsigned spins = 0; !lock_try(lock);) {
        lock_pause(&spins);
    }
}

static inline void lock_release(Lock *lock) {
    atomic_store_explicit(&lock->held, false, memory_order_release);
}

/* Lets in any number of visitors, or else the one thread that has closed it. */
typedef struct {
    atomic_uint visitors;
    atomic_bool closed;
} Gate;

static inline void gate_leave(Gate *gate) {
    atomic_fetch_sub(&gate->visitors, 1);
}

static inline void gate_enter(Gate *gate) {
    for (unsigned spins = 0;; lock_pause(&spins)) {
        if (!atomic_load(&gate->closed)) {
            atomic_fetch_add(&gate->visitors, 1);
            if (!atomic_load(&gate->closed)) {
                return;
            }
            gate_leave(gate);
        }
    }
}

/* Waits until every visitor has left; the caller must not be one. */
static inline void gate_close(Gate *gate) {
    unsigned spins = 0;
    while (atomic_load(&gate->closed) || atomic_exchange(&gate->closed, true)) {
        lock_pause(&spins);
    }
    while (atomic_load(&gate->visitors) > 0) {
        lock_pause(&spins);
    }
}

static inline void gate_open(Gate *gate) {
    atomic_store_explicit(&gate->closed, false, memory_order_release);
}
