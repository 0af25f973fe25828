/* What the machine, or the container on it, gives this process. */
#pragma once

#include <stddef.h>
#include <stdint.h>

size_t machine_memory(void);
unsigned machine_cores(void);

/* The part of that memory which a budget without a limit may take. */
size_t machine_budget(void);

typedef struct {
    size_t budget;
    unsigned cores;
} MachineShare;

/* Start one zeroed. Threads may share it. */
typedef struct {
    _Atomic int64_t expiry;
    _Atomic size_t budget;
    _Atomic unsigned cores;
} MachineMemo;

/* Asking the system costs a third of a small run, so its answer is kept for a second. */
MachineShare machine_share(MachineMemo *memo);
